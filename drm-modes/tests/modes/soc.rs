//! What `Soc` adds to `solve`: listed clocks, the usual rates, and films with no whole multiple.

use drm_modes::{Mode, Options, Rate, Soc, Target, check};
use fastrand::Rng;

use crate::{at, edited, shipped};

fn rate(text: &str) -> Rate {
    text.parse().expect("a rate")
}

fn listing(clocks_khz: &[u32]) -> Soc {
    Soc::new(Options::default(), clocks_khz.to_vec())
}

#[test]
fn listed_clocks_give_as_close_a_fit_as_trying_every_total() {
    let profile = edited("T320HVN01.2", &["h_total = [1090, 1100, 1110]"]);
    let (mut rng, mut outcomes) = (Rng::with_seed(5), [0; 3]);
    for _ in 0..60 {
        let clocks: Vec<_> = (0..rng.u8(2..5)).map(|_| rng.u32(110_000..170_000)).collect();
        let wanted = rate(&format!("{}.{}", rng.u8(47..63), rng.u8(..100)));
        let ppm = |mode: &Mode| (mode.refresh_hz() / wanted.as_f64() - 1.0).abs() * 1e6;
        let lines = |clock: u32, htotal: u16| f64::from(clock) * 1e3 / f64::from(htotal);
        let pairs = clocks.iter().flat_map(|c| (2180..=2220).step_by(2).map(move |h| (*c, h)));
        let modes = pairs.flat_map(|(clock_khz, htotal)| {
            let near = (lines(clock_khz, htotal) / wanted.as_f64()) as u16;
            (near - 8..near + 8).map(move |vtotal| Mode {
                clock_khz,
                htotal,
                vtotal,
                .."1 1920 1922 1924 1926 1080 1081 1082 1083".parse().unwrap()
            })
        });
        let legal = modes.filter(|mode| check(&profile, mode).is_legal());
        let closest = legal.map(|mode| ppm(&mode)).fold(f64::INFINITY, f64::min);
        let allowed = [10.0, 100.0, 499.0, 5000.0].into_iter().find(|step| closest <= *step);

        let solved = listing(&clocks).solve(&profile, Target::Rate(wanted));
        assert_eq!(solved.is_ok(), allowed.is_some(), "{clocks:?} {wanted}: {closest}");
        if let (Ok(mode), Some(allowed)) = (solved, allowed) {
            assert!(clocks.contains(&mode.clock_khz) && check(&profile, &mode).is_legal());
            assert!(ppm(&mode) <= allowed, "{clocks:?} {wanted}: {mode}");
        }
        outcomes[allowed.map_or(0, |allowed| 1 + usize::from(allowed > 10.0))] += 1;
    }
    assert!(outcomes.iter().all(|count| *count > 2), "{outcomes:?}");
}

#[test]
fn with_no_rate_a_listed_clock_still_gives_the_typical_rate() {
    let profile = shipped("T320HVN01.2");
    let typical = |clocks| listing(clocks).solve(&profile, Target::Typical).unwrap();
    assert_eq!(typical(&[140_000, 148_500]), at(&profile, "60", &Options::default()).unwrap());
    let other = typical(&[65_000, 144_000]);
    assert_eq!((other.clock_khz, other.refresh_hz().round()), (144_000, 60.0));
}

#[test]
fn a_refusal_names_the_listed_clocks() {
    let profile = edited("T320HVN01.2", &["h_total = [1100, 1100, 1100]"]);
    let refusal = listing(&[134_000, 135_000]).solve(&profile, Target::Rate(rate("60")));
    let reason = refusal.unwrap_err().reason().to_owned();
    assert!(reason.starts_with("its clock is fixed at 67 or 67.5 MHz a lane"), "{reason}");
}

#[test]
fn every_usual_rate_solves_as_it_is_spelled() {
    let names = |model| -> Vec<_> {
        Soc::default().tv_rates(&shipped(model)).iter().map(Rate::to_string).collect()
    };
    assert_eq!(names("T320HVN01.2"), ["60", "59.94", "50", "48", "47.952"]);
    for model in ["T550QVD02.0", "V500HJ2-PE1"] {
        let solves = |name: &String| at(&shipped(model), name, &Options::default()).is_ok();
        assert!(names(model).len() > 2 && names(model).iter().all(solves), "{model}");
    }
}

#[test]
fn a_mode_from_elsewhere_has_to_keep_the_socs_limits() {
    let profile = shipped("T320HVN01.2");
    let mode: Mode = "148.5 1920 2008 2052 2200 1080 1084 1089 1125".parse().unwrap();
    let aligned = |h_align| Soc::new(Options { h_align, ..Options::default() }, Vec::new());
    let socs = [Soc::default(), listing(&[148_500]), aligned(4), listing(&[144_000]), aligned(8)];
    assert_eq!(socs.map(|soc| soc.can_send(&profile, &mode)), [true, true, true, false, false]);
}

#[test]
fn a_video_gets_the_best_rate_there_is_and_is_told_how_it_suffers() {
    let narrow = edited("T320HVN01.2", &["refresh_hz = [[60, 63]]"]);
    let usual = edited("T320HVN01.2", &["refresh_hz = [[49, 61]]"]);
    for (profile, content, hz, effect) in [
        (&usual, "25", "50.00", None),
        (&usual, "23.976", "59.94", Some("3 and 2 times in turn (3:2 pulldown)")),
        (&usual, "100", "50.00", Some("some frames are never shown")),
        (&narrow, "25", "62.50", Some("(3:2 pulldown)")),
        (&narrow, "50", "60.00", Some("1 or 2 times, unevenly")),
        (&narrow, "29.97", "60.00", Some("one frame slips every 17 s")),
    ] {
        let mode = Soc::default().solve(profile, Target::Content(rate(content))).unwrap();
        assert_eq!(format!("{:.2}", mode.refresh_hz()), hz, "{content}");
        let note = rate(content).judder(mode.refresh_hz());
        assert_eq!(note.is_some(), effect.is_some(), "{content}: {note:?}");
        assert!(note.iter().zip(effect).all(|(note, end)| note.ends_with(end)), "{note:?}");
    }
}
