use futures_lite::StreamExt;
use paneld_dbus::{
    Area, BUS_NAME, BacklightProxy, CareProxy, DisplayProxy, Edge, Error, Inhibitor,
    LocalDimmingProxy, Measured, OBJECT_PATH, PanelProxy, PatternsProxy, SimulatorProxy,
    VcomHistory, VcomProxy, VcomStore,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use zbus::{Connection, DBusError, OwnedVariant, Type};

use crate::implements;

fn signature<T: Type>(_: &T) -> String {
    T::SIGNATURE.to_string()
}

#[test]
fn the_structs_are_built_field_by_field_and_keep_their_signatures() {
    implements!(Edge, Measured, VcomHistory, VcomStore => Eq + Serialize + DeserializeOwned);
    implements!(Area, Inhibitor => Eq + Serialize + DeserializeOwned + TryFrom<OwnedVariant>);
    implements!(Area => Copy);
    let text = String::new;
    let measured = Measured {
        name: text(),
        measured_us: 0,
        min_us: 0,
        max_us: 0,
        within_limits: true,
        assumed: false,
    };
    let edge = Edge { time_us: 0, wire: text(), active: true, intervals: vec![measured] };
    assert_eq!(signature(&edge), "(tsba(sxxxbb))");
    let store =
        VcomStore { unix_time: 0, old: 0, new: 0, count: 0, forced: false, outcome: text() };
    let history =
        VcomHistory { original: 0, count: 0, budget: 0, complete: true, stores: vec![store] };
    assert_eq!(signature(&history), "(nuuba(xyyubs))");
    assert_eq!(signature(&Area { x: 0, y: 0, width: 0, height: 0 }), "(uuuu)");
    assert_eq!(
        signature(&Inhibitor { who: text(), why: text(), client: text(), ends: 0 }),
        "(ssst)"
    );
}

#[test]
fn the_names_and_errors_stay() {
    assert_eq!((BUS_NAME, OBJECT_PATH), ("org.paneld.Panel1", "/org/paneld/Panel1"));
    implements!(Error => std::error::Error + From<zbus::Error>);
    let _: fn(zbus::Error) -> Error = Error::Bus;
    macro_rules! named {
        ($($name:ident),+) => {$(
            let error = Error::$name(String::new());
            assert_eq!(error.name().as_str(), concat!("org.paneld.Error.", stringify!($name)));
        )+};
    }
    named!(NotSupported, NotPowered, OutOfRange, InvalidArgument, Busy, HeldOff, Superseded);
    named!(Fault, DisplayHeld, ModeRefused, NoAck, ReadBackDiffers, NoPreview, BudgetSpent, Io);
}

#[expect(dead_code, reason = "it only has to compile")]
async fn backlight(bus: &Connection) -> zbus::Result<()> {
    let proxy = BacklightProxy::new(bus).await?;
    let _: Result<(), Error> = proxy.set_brightness(0_u32).await;
    let _: Result<(), Error> = proxy.fade_brightness(0_u32, 0_u32).await;
    let _: zbus::Result<bool> = proxy.dimmable().await;
    let _: zbus::Result<u32> = proxy.brightness().await;
    let _: zbus::Result<u32> = proxy.ceiling().await;
    Ok(())
}

#[expect(dead_code, reason = "it only has to compile")]
async fn care(bus: &Connection) -> zbus::Result<()> {
    let proxy = CareProxy::new(bus).await?;
    let _: Result<(), Error> = proxy.refresh_now().await;
    let _: Result<(), Error> = proxy.report_activity().await;
    let _: Result<(), Error> = proxy.hint_moving(true).await;
    let _: Result<u32, Error> = proxy.inhibit("", "", 0_u32).await;
    let _: Result<(), Error> = proxy.uninhibit(0_u32).await;
    let _: Result<(), Error> = proxy.skip_rest().await;
    let _: Result<(), Error> = proxy.start_ageing().await;
    let _: Result<(), Error> = proxy.stop_ageing().await;
    if let Some(signal) = proxy.receive_refresh_due().await?.next().await {
        let _: f64 = signal.args()?.grace_seconds;
    }
    if let Some(signal) = proxy.receive_refresh_ended().await?.next().await {
        let _: &str = signal.args()?.outcome;
    }
    let _: zbus::Result<String> = proxy.phase().await;
    let _: zbus::Result<String> = proxy.evidence().await;
    let _: zbus::Result<String> = proxy.evidence_limits().await;
    let _: zbus::Result<f64> = proxy.static_limit_seconds().await;
    let _: zbus::Result<f64> = proxy.grace_seconds().await;
    let _: zbus::Result<f64> = proxy.refresh_seconds().await;
    let _: zbus::Result<f64> = proxy.still_seconds().await;
    let _: zbus::Result<f64> = proxy.owed_seconds().await;
    let _: zbus::Result<Vec<Area>> = proxy.logos().await;
    let _: zbus::Result<Vec<Inhibitor>> = proxy.inhibitors().await;
    let _: zbus::Result<(i32, i32)> = proxy.pixel_offset().await;
    let _: zbus::Result<u32> = proxy.colour_phase().await;
    let _: zbus::Result<String> = proxy.rest_reason().await;
    let _: zbus::Result<u64> = proxy.rest_ends().await;
    let _: zbus::Result<u64> = proxy.next_rest().await;
    let _: zbus::Result<bool> = proxy.clock_set().await;
    let _: zbus::Result<f64> = proxy.on_seconds().await;
    let _: zbus::Result<f64> = proxy.today_seconds().await;
    let _: zbus::Result<f64> = proxy.ageing_left_seconds().await;
    let _: zbus::Result<bool> = proxy.aged().await;
    let _: zbus::Result<String> = proxy.heat().await;
    let _: zbus::Result<Vec<f64>> = proxy.temperatures().await;
    let _: zbus::Result<f64> = proxy.powered_seconds().await;
    let _: zbus::Result<f64> = proxy.lit_seconds().await;
    let _: zbus::Result<f64> = proxy.longest_still_seconds().await;
    let _: zbus::Result<u32> = proxy.cycle_count().await;
    let _: zbus::Result<u32> = proxy.lock_loss_count().await;
    let _: zbus::Result<u32> = proxy.refresh_count().await;
    let _: zbus::Result<u32> = proxy.overrun_count().await;
    Ok(())
}

#[expect(dead_code, reason = "it only has to compile")]
async fn local_dimming(bus: &Connection) -> zbus::Result<()> {
    let proxy = LocalDimmingProxy::new(bus).await?;
    let _: Result<(), Error> = proxy.set_demo(true).await;
    let _: zbus::Result<bool> = proxy.demo().await;
    let _: zbus::Result<bool> = proxy.supported().await;
    Ok(())
}

#[expect(dead_code, reason = "it only has to compile")]
async fn display(bus: &Connection) -> zbus::Result<()> {
    let proxy = DisplayProxy::new(bus).await?;
    let _: Result<(zbus::OwnedFd, u32, u32, u32), Error> = proxy.lease().await;
    let _: Result<(), Error> = proxy.released(0_u32).await;
    if let Some(signal) = proxy.receive_release_requested().await?.next().await {
        let _: u32 = signal.args()?.serial;
        let _: u32 = signal.args()?.deadline_ms;
    }
    if let Some(signal) = proxy.receive_returned().await?.next().await {
        let _: &str = signal.args()?.modeline;
    }
    let _: zbus::Result<String> = proxy.handover().await;
    let _: zbus::Result<String> = proxy.owner().await;
    Ok(())
}

#[expect(dead_code, reason = "it only has to compile")]
async fn panel(bus: &Connection) -> zbus::Result<()> {
    let proxy = PanelProxy::new(bus).await?;
    let _: Result<(), Error> = proxy.power_on().await;
    let _: Result<(), Error> = proxy.power_off().await;
    let _: Result<(), Error> = proxy.set_refresh_rate("").await;
    let _: Result<(), Error> = proxy.set_content_rate("").await;
    let _: Result<Vec<Edge>, Error> = proxy.get_trace().await;
    if let Some(signal) = proxy.receive_traced().await?.next().await {
        let _: Edge = signal.args()?.edge;
    }
    let _: zbus::Result<String> = proxy.state().await;
    let _: zbus::Result<String> = proxy.reason().await;
    let _: zbus::Result<String> = proxy.model().await;
    let _: zbus::Result<String> = proxy.modeline().await;
    let _: zbus::Result<f64> = proxy.refresh_rate().await;
    let _: zbus::Result<f64> = proxy.measured_refresh_rate().await;
    let _: zbus::Result<String> = proxy.link().await;
    let _: zbus::Result<u32> = proxy.lock_losses().await;
    let _: zbus::Result<u32> = proxy.lock_glitches().await;
    let _: zbus::Result<u32> = proxy.retrains().await;
    let _: zbus::Result<u32> = proxy.recovery_cycles().await;
    let _: zbus::Result<u32> = proxy.missed_limits().await;
    let _: zbus::Result<Vec<String>> = proxy.assumed().await;
    let _: zbus::Result<Vec<String>> = proxy.warnings().await;
    let _: zbus::Result<String> = proxy.version().await;
    Ok(())
}

#[expect(dead_code, reason = "it only has to compile")]
async fn patterns(bus: &Connection) -> zbus::Result<()> {
    let proxy = PatternsProxy::new(bus).await?;
    let _: Result<(), Error> = proxy.show("", 0_u32).await;
    let _: Result<(), Error> = proxy.stop().await;
    let _: zbus::Result<String> = proxy.showing().await;
    let _: zbus::Result<Vec<String>> = proxy.names().await;
    Ok(())
}

#[expect(dead_code, reason = "it only has to compile")]
async fn simulator(bus: &Connection) -> zbus::Result<()> {
    let proxy = SimulatorProxy::new(bus).await?;
    let _: Result<(), Error> = proxy.set_lock(true).await;
    let _: Result<(), Error> = proxy.set_present(true).await;
    let _: Result<(), Error> = proxy.pulse_lock(0_u32).await;
    let _: Result<(), Error> = proxy.lose_lock().await;
    let _: Result<(), Error> = proxy.set_modeset_delay(0_u32).await;
    let _: Result<(), Error> = proxy.fail_next("", 0_u32).await;
    let _: Result<(), Error> = proxy.set_clock_error(0_i32).await;
    let _: Result<(), Error> = proxy.set_ui_hung(true).await;
    let _: Result<(), Error> = proxy.set_ui_mode("").await;
    let _: Result<(), Error> = proxy.set_picture("").await;
    let _: Result<(), Error> = proxy.set_temperature(0.0_f64).await;
    let _: Result<(), Error> = proxy.fail_i2c("", 0_u32, 0_u32).await;
    let _: Result<(), Error> = proxy.set_vcom_optimum(0_u8).await;
    let _: Result<f64, Error> = proxy.read_flicker().await;
    let _: Result<(u8, u8, u32, bool), Error> = proxy.inspect_chips().await;
    let _: zbus::Result<u32> = proxy.violations().await;
    let _: zbus::Result<Vec<String>> = proxy.violation_log().await;
    Ok(())
}

#[expect(dead_code, reason = "it only has to compile")]
async fn vcom(bus: &Connection) -> zbus::Result<()> {
    let proxy = VcomProxy::new(bus).await?;
    let _: Result<u8, Error> = proxy.read().await;
    let _: Result<(), Error> = proxy.preview(0_u8).await;
    let _: Result<(), Error> = proxy.commit().await;
    let _: Result<(), Error> = proxy.force_commit().await;
    let _: Result<(), Error> = proxy.revert().await;
    let _: Result<VcomHistory, Error> = proxy.get_history().await;
    let _: zbus::Result<bool> = proxy.supported().await;
    let _: zbus::Result<u8> = proxy.max_value().await;
    let _: zbus::Result<String> = proxy.flicker_pattern().await;
    let _: zbus::Result<bool> = proxy.previewing().await;
    let _: zbus::Result<u32> = proxy.preview_timeout_ms().await;
    Ok(())
}
