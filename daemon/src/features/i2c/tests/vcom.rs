use paneld_panels::WritableDuring;

use super::*;

const FAULTS: [Fault; 3] = [Fault::NoAck, Fault::Timeout, Fault::Garbled];

fn preview(bench: &mut Bench, vcom: &mut Vcom, value: u8) -> Result<(), Error> {
    vcom.preview(&mut bench.port, value, ":1.1".into())
}

#[test]
fn a_preview_and_a_commit_make_the_five_steps() {
    let mut bench = Bench::auo();
    let mut vcom = bench.vcom();
    preview(&mut bench, &mut vcom, 70).unwrap();
    assert_eq!((&*bench.traffic(), bench.chip()), ("[ 0012 r01 018c r01 ]", (70, FACTORY, 0)));
    vcom.commit(&mut bench.port, false).unwrap();
    assert_eq!((&*bench.traffic(), bench.chip()), ("[ r01 000a 0012 r01 ]", (70, 70, 1)));
}

#[test]
fn another_chip_needs_only_another_profile() {
    let mut bench = Bench::auo_with(|chip| {
        (chip.address, chip.value_register, chip.value_bits, chip.value_shift) = (0x4f, 2, 8, 0);
        (chip.reset, chip.store) = (vec![0xff, 0x80], vec![0xff, 0x01, 0x55]);
        chip.writable_during = WritableDuring::Commit;
    });
    bench.commit(&mut bench.vcom(), 255, false).unwrap();
    assert_eq!(bench.traffic(), "ff80 r02 02ff r02 [ r02 ff0155 ff80 r02 ]");
    assert_eq!(bench.chip(), (255, 255, 1));
}

#[test]
fn a_read_leaves_a_preview_alone_and_a_revert_ends_it() {
    let mut bench = Bench::auo();
    let mut vcom = bench.vcom();
    preview(&mut bench, &mut vcom, 0).unwrap();
    preview(&mut bench, &mut vcom, 127).unwrap();
    assert_eq!((vcom.read(&mut bench.port).unwrap(), bench.chip().0), (127, 127));
    vcom.revert(&mut bench.port).unwrap();
    assert_eq!((bench.chip(), vcom.owner()), ((FACTORY, FACTORY, 0), None));
}

#[test]
fn an_unchanged_value_is_not_stored() {
    let mut bench = Bench::auo();
    let mut vcom = bench.vcom();
    preview(&mut bench, &mut vcom, 70).unwrap();
    bench.commit(&mut vcom, FACTORY, true).unwrap();
    vcom.commit(&mut bench.port, true).unwrap();
    assert_eq!((bench.chip().2, vcom.history().count, vcom.owner()), (0, 0, None));
}

#[test]
fn a_value_out_of_range_touches_nothing() {
    let mut bench = Bench::auo();
    let mut vcom = bench.vcom();
    assert!(matches!(preview(&mut bench, &mut vcom, 128), Err(Error::OutOfRange(_))));
    assert_eq!(bench.traffic(), "");
}

#[test]
fn a_preview_that_times_out_is_reverted_and_cannot_be_committed() {
    let mut bench = Bench::auo();
    let mut vcom = bench.vcom();
    preview(&mut bench, &mut vcom, 70).unwrap();
    let ends = vcom.poll(&mut bench.port, Instant::now()).unwrap();
    vcom.poll(&mut bench.port, ends - Duration::from_nanos(1));
    assert_eq!(bench.chip().0, 70);
    assert_eq!((vcom.poll(&mut bench.port, ends), bench.chip().0), (None, FACTORY));
    assert!(matches!(vcom.commit(&mut bench.port, true), Err(Error::NoPreview(_))));
}

#[test]
fn a_power_cycle_ends_a_preview() {
    let mut bench = Bench::auo();
    let mut vcom = bench.vcom();
    preview(&mut bench, &mut vcom, 70).unwrap();
    bench.power(None);
    assert!(matches!(vcom.commit(&mut bench.port, true), Err(Error::NotPowered(_))));
    bench.power(Some(2));
    vcom.poll(&mut bench.port, Instant::now());
    assert!(matches!(vcom.commit(&mut bench.port, true), Err(Error::NoPreview(_))));
    assert_eq!(bench.chip(), (FACTORY, FACTORY, 0));
}

#[test]
fn a_new_process_reverts_the_old_ones_preview_and_only_that() {
    let mut bench = Bench::auo();
    let mut crashed = bench.vcom();
    preview(&mut bench, &mut crashed, 70).unwrap();
    bench.traffic();
    for expected in ["[ 0012 r01 ]", ""] {
        bench.vcom().poll(&mut bench.port, Instant::now());
        assert_eq!((&*bench.traffic(), bench.chip().0), (expected, FACTORY));
    }
}

#[test]
fn a_preview_that_fails_at_any_step_leaves_the_stored_value() {
    for (fault, step) in FAULTS.into_iter().flat_map(|fault| (0..4).map(move |step| (fault, step)))
    {
        // Nothing can tell that the first reset was lost or the first read wrong.
        if fault == Fault::Garbled && step < 2 {
            continue;
        }
        let mut bench = Bench::auo();
        let mut vcom = bench.vcom();
        bench.inject(fault, step, 1);
        match (fault, preview(&mut bench, &mut vcom, 70)) {
            (Fault::NoAck, Err(Error::NoAck(_)))
            | (Fault::Timeout, Err(Error::Io(_)))
            | (Fault::Garbled, Err(Error::ReadBackDiffers(_))) => {}
            other => panic!("step {step}: {other:?}"),
        }
        assert_eq!((bench.chip(), vcom.owner()), ((FACTORY, FACTORY, 0), None), "{fault:?} {step}");
        assert!(bench.traffic().ends_with(']'));
    }
}

#[test]
fn a_commit_that_fails_at_any_step_is_counted_if_it_may_have_stored() {
    use Fault::{Garbled, NoAck};
    for (fault, step, stored, outcome) in [
        (NoAck, 0, FACTORY, None),
        (NoAck, 1, FACTORY, Some("unconfirmed")),
        (NoAck, 2, 70, Some("unconfirmed")),
        (NoAck, 3, 70, Some("unconfirmed")),
        (Garbled, 0, FACTORY, None),
        (Garbled, 1, FACTORY, Some("differs")),
        (Garbled, 3, 70, Some("differs")),
    ] {
        let mut bench = Bench::auo();
        let mut vcom = bench.vcom();
        preview(&mut bench, &mut vcom, 70).unwrap();
        bench.inject(fault, step, 1);
        match (fault, vcom.commit(&mut bench.port, false)) {
            (NoAck, Err(Error::NoAck(_))) | (Garbled, Err(Error::ReadBackDiffers(_))) => {}
            other => panic!("step {step}: {other:?}"),
        }
        let history = bench.vcom().history();
        assert_eq!(history.stores.last().map(|store| &*store.outcome), outcome, "{fault:?} {step}");
        assert_eq!((bench.chip().0, bench.chip().1), (stored, stored), "{fault:?} {step}");
        assert!(matches!(vcom.commit(&mut bench.port, false), Err(Error::NoPreview(_))));
        assert!(bench.traffic().ends_with(']'));
    }
}

#[test]
fn a_revert_that_fails_is_tried_again_until_it_works() {
    for step in 0..2 {
        let mut bench = Bench::auo();
        let mut vcom = bench.vcom();
        preview(&mut bench, &mut vcom, 70).unwrap();
        bench.inject(Fault::NoAck, step, 3);
        assert!(matches!(vcom.revert(&mut bench.port), Err(Error::NoAck(_))));
        let (mut due, mut failures) = (Instant::now(), 0);
        while let Some(next) = vcom.poll(&mut bench.port, due) {
            (due, failures) = (next, failures + u32::from(vcom.error.is_some()));
        }
        assert_eq!((failures, vcom.error.is_none(), bench.chip().0), (2, true, FACTORY));
    }
}

#[test]
fn a_revert_writes_the_stored_value_if_the_reset_does_not_reload_it() {
    let mut bench = Bench::auo();
    let mut vcom = bench.vcom();
    preview(&mut bench, &mut vcom, 70).unwrap();
    bench.traffic();
    bench.inject(Fault::Garbled, 0, 1);
    vcom.revert(&mut bench.port).unwrap();
    assert_eq!((&*bench.traffic(), bench.chip().0), ("[ 0012 r01 0180 r01 ]", FACTORY));
}

#[test]
fn nothing_is_sent_once_the_caller_has_been_told_of_a_failure() {
    let mut bench = Bench::auo();
    let mut vcom = bench.vcom();
    preview(&mut bench, &mut vcom, 70).unwrap();
    bench.traffic();
    bench.port.deadline = Instant::now();
    assert!(matches!(vcom.commit(&mut bench.port, false), Err(Error::Io(_))));
    assert_eq!((&*bench.traffic(), vcom.history().count), ("", 0));
}

#[test]
fn a_worn_out_chip_is_noticed() {
    let mut bench = Bench::auo_with(|chip| chip.endurance.stores = 1);
    let mut vcom = bench.vcom();
    bench.commit(&mut vcom, 70, true).unwrap();
    assert!(matches!(bench.commit(&mut vcom, 71, true), Err(Error::ReadBackDiffers(_))));
}
