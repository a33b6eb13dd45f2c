//! panelctl beside a daemon that lacks properties, as one of another version might.

use paneld_dbus::{BUS_NAME, OBJECT_PATH};

use crate::harness::{Bench, assert_has};

struct Panel;

#[zbus::interface(name = "org.paneld.Panel1")]
impl Panel {
    #[zbus(property)]
    fn model(&self) -> &'static str {
        "SPARSE"
    }

    #[zbus(property)]
    fn refresh_rate(&self) -> &'static str {
        "fast"
    }
}

struct Backlight;

#[zbus::interface(name = "org.paneld.Backlight1")]
impl Backlight {
    #[zbus(property)]
    fn dimmable(&self) -> bool {
        true
    }
}

struct Care;

#[zbus::interface(name = "org.paneld.Care1")]
impl Care {
    #[zbus(property)]
    fn refresh_count(&self) -> u32 {
        7
    }
}

struct Simulator;

#[zbus::interface(name = "org.paneld.Simulator1")]
impl Simulator {
    #[zbus(property)]
    fn violation_log(&self) -> Vec<String> {
        Vec::new()
    }
}

#[tokio::test]
async fn a_missing_property_is_named_or_left_out_and_never_taken_for_zero() {
    let bench = Bench::empty();
    let _daemon = zbus::connection::Builder::address(bench.address())
        .name(BUS_NAME)
        .serve_at(OBJECT_PATH, Panel)
        .serve_at(OBJECT_PATH, Backlight)
        .serve_at(OBJECT_PATH, Care)
        .serve_at(OBJECT_PATH, Simulator)
        .build()
        .await
        .unwrap();
    let checks = tokio::task::spawn_blocking(move || {
        assert_has(&bench.fails(&["brightness"]), "property Brightness is missing");
        assert_has(&bench.fails(&["status"]), "property LockLosses is missing");
        assert_has(&bench.fails(&["care"]), "property StaticLimitSeconds is missing");
        assert_has(&bench.fails(&["rate"]), "property RefreshRate is not a number");
        let violations = bench.run(&["simulate", "violations"]);
        assert_eq!(violations.code, Some(1));
        assert_has(&violations.stderr, "property Violations is missing");
        assert_has(&bench.run(&["doctor"]).stdout, "property State is missing");

        assert_eq!(bench.json(&["brightness"]), serde_json::json!({ "dimmable": true }));
        let metrics = bench.ok(&["metrics"]);
        let samples: Vec<_> = metrics.lines().filter(|line| !line.starts_with('#')).collect();
        assert_eq!(samples, ["paneld_info{model=\"SPARSE\"} 1", "paneld_refreshes_total 7"]);
    });
    checks.await.unwrap();
}
