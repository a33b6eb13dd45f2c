use crate::{MINIMAL, load};

#[test]
fn a_config_means_the_same_however_it_is_spelled() {
    let config = |added: &str| load(&format!("{MINIMAL}{added}\n")).unwrap().config;
    let night = "[[care.rest]]\nfrom = '23:00'\nto = '07:00'";
    for (typed, plain) in [
        ("[[care.rest]]\nfrom = '11pm'\nto = '7am'", night),
        ("[[care.rest]]\nfrom = 23:00:00\nto = 07:00:00", night),
        ("[care.rest]\nfrom = '23:00'\nto = '07:00'", night),
        ("[[care.rest]]\ndays = 'Mon-Fri'", "[[care.rest]]\ndays = ['mon-fri']"),
        ("[link]\nlvds_format = 'JEIDA'", "[link]\nlvds_format = 'jeida'"),
        ("[display]\non_blank = 'Power Off'", "[display]\non_blank = 'power-off'"),
        ("[power]\nvdd_rise = '0,4ms'", "[power]\nvdd_rise = '0.4ms'"),
        ("[power]\nvdd_rise = '400μs'", "[power]\nvdd_rise = '0.4ms'"),
        ("[display]\nrate =\u{a0}50", "[display]\nrate = '50\u{a0}HZ'"),
        ("[display]\nclocks_khz = 594000", "[display]\nclocks_khz = [594000]"),
        ("[backlight]\nfloor_percent = '2,5'", "[backlight]\nfloor_percent = 2.5"),
    ] {
        assert_eq!(config(typed), config(plain), "{typed}");
    }
}

#[test]
fn a_wrong_terminal_is_given_the_range_of_terminals() {
    for value in ["'tty12'", "300", "64"] {
        let error = load(&format!("{MINIMAL}[display]\nvt = {value}")).unwrap_err();
        assert!(
            error.cause.starts_with("display.vt") && error.remedy.contains("1 to 63"),
            "{error}"
        );
    }
}
