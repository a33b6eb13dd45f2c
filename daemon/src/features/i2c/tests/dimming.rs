use super::*;
use crate::features::i2c::dimming::Dimming;

fn bench() -> Bench {
    Bench::new(Catalog::shipped().load("V500HJ2-PE1").unwrap())
}

fn dimming(bench: &Bench) -> Dimming {
    Dimming::new(bench.profile.local_dimming.clone().unwrap(), bench.store("state"))
}

#[test]
fn a_tcon_that_leaves_the_last_byte_unanswered_is_told_from_an_absent_one() {
    let mut bench = bench();
    let mut dimming = dimming(&bench);
    dimming.set(&mut bench.port, true).unwrap();
    assert_eq!(bench.traffic(), "[ 263865160000000001 probe ]");

    bench.inject(Fault::NoAck, 0, 2);
    assert!(matches!(dimming.set(&mut bench.port, false), Err(Error::NoAck(_))));
    assert!(dimming.demo && bench.far().chips.demo);
}

#[test]
fn the_demo_comes_back_once_after_a_power_cycle_even_if_a_try_fails() {
    let mut bench = bench();
    dimming(&bench).set(&mut bench.port, true).unwrap();
    bench.power(None);
    let mut restarted = dimming(&bench);
    assert_eq!(restarted.poll(&mut bench.port, Instant::now()), None);

    bench.power(Some(2));
    bench.inject(Fault::Timeout, 0, 1);
    let due = restarted.poll(&mut bench.port, Instant::now()).unwrap();
    assert!(restarted.error.is_some() && !bench.far().chips.demo);
    assert_eq!(restarted.poll(&mut bench.port, due), None);
    assert!(restarted.error.is_none() && bench.far().chips.demo);

    bench.traffic();
    restarted.poll(&mut bench.port, due + HOUR);
    assert_eq!(bench.traffic(), "");
}
