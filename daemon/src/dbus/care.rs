//! `org.paneld.Care1`.

use std::time::Duration;

use paneld_care::{CareEvent, Doing, InhibitError, Report, Snapshot};
use paneld_dbus::{Area, Error, Inhibitor};
use zbus::Connection;
use zbus::message::Header;
use zbus::object_server::SignalEmitter;

use super::announcer::{Announcer, forward};
use super::care_clients;
use super::errors::{bounded, sender};
use crate::engine::CallLimit;
use crate::features::care::Care;

#[derive(Clone)]
pub struct CareInterface {
    care: Care,
    announcer: Announcer<Self>,
    calls: CallLimit,
    /// Apart from the rest, so that those who wait cannot shut out the call that ends the wait.
    refresh_calls: CallLimit,
}

fn refusal(error: InhibitError) -> Error {
    let message = error.to_string();
    match error {
        InhibitError::Disabled => Error::NotSupported(message),
        InhibitError::TooMany => Error::Busy(message),
        InhibitError::BadText | InhibitError::Unknown(_) => Error::InvalidArgument(message),
    }
}

impl CareInterface {
    pub fn new(care: Care) -> Self {
        let (announcer, calls, refresh_calls) = Default::default();
        Self { care, announcer, calls, refresh_calls }
    }

    pub async fn announce(&self, bus: &Connection) {
        let signals = forward(bus, self.care.events.subscribe(), async |to, event| match event {
            CareEvent::RefreshDue(grace) => Self::refresh_due(to, grace.as_secs_f64()).await,
            CareEvent::RefreshEnded(outcome) => Self::refresh_ended(to, outcome.into()).await,
        });
        let properties = self.announcer.follow(bus, self.care.snapshot.clone());
        tokio::join!(signals, properties, care_clients::follow(&self.care, bus));
    }

    async fn apply<T: Send + 'static>(
        &self,
        change: impl FnOnce(&mut paneld_care::Care) -> T + Send + 'static,
    ) -> Result<T, Error> {
        let _permit = self.calls.take()?;
        Ok(self.care.apply(change).await?)
    }

    /// Like [`Self::apply`], with the properties announced before the reply.
    async fn change<T: Send + 'static>(
        &self,
        bus: &Connection,
        change: impl FnOnce(&mut paneld_care::Care) -> T + Send + 'static,
    ) -> Result<T, Error> {
        let result = self.apply(change).await?;
        self.announcer.announce(bus).await;
        Ok(result)
    }

    fn read<T>(&self, read: impl FnOnce(&Snapshot) -> T) -> T {
        read(&self.care.snapshot.borrow())
    }

    fn report<T>(&self, read: impl FnOnce(&Report) -> T) -> T {
        self.read(|snapshot| read(&snapshot.report))
    }

    fn seconds(&self, read: impl FnOnce(&Report) -> Duration) -> f64 {
        self.report(read).as_millis() as f64 / 1000.0
    }

    fn count(&self, read: impl FnOnce(&Report) -> u64) -> u32 {
        self.report(read).try_into().unwrap_or(u32::MAX)
    }
}

#[zbus::interface(name = "org.paneld.Care1", introspection_docs = false)]
impl CareInterface {
    async fn refresh_now(&self, #[zbus(connection)] bus: &Connection) -> Result<(), Error> {
        let _permit = self.refresh_calls.take()?;
        self.announcer.after(bus, self.care.refresh_now()).await
    }

    async fn report_activity(&self) -> Result<(), Error> {
        self.apply(paneld_care::Care::user_active).await
    }

    async fn hint_moving(
        &self,
        moving: bool,
        #[zbus(header)] header: Header<'_>,
    ) -> Result<(), Error> {
        let client = sender(&header);
        self.apply(move |core| core.hint(&client, moving)).await
    }

    #[zbus(out_args("cookie"))]
    async fn inhibit(
        &self,
        who: &str,
        why: &str,
        seconds: u32,
        #[zbus(header)] header: Header<'_>,
        #[zbus(connection)] bus: &Connection,
    ) -> Result<u32, Error> {
        let (client, who, why) =
            (sender(&header), bounded(who)?.to_owned(), bounded(why)?.to_owned());
        let length = Duration::from_secs(seconds.into());
        self.change(bus, move |core| core.inhibit(&client, &who, &why, length))
            .await?
            .map_err(refusal)
    }

    async fn uninhibit(
        &self,
        cookie: u32,
        #[zbus(header)] header: Header<'_>,
        #[zbus(connection)] bus: &Connection,
    ) -> Result<(), Error> {
        let client = sender(&header);
        self.change(bus, move |core| core.uninhibit(&client, cookie)).await?.map_err(refusal)
    }

    async fn skip_rest(&self, #[zbus(connection)] bus: &Connection) -> Result<(), Error> {
        self.change(bus, paneld_care::Care::skip_rest).await
    }

    async fn start_ageing(&self, #[zbus(connection)] bus: &Connection) -> Result<(), Error> {
        self.change(bus, |core| core.set_ageing(true)).await
    }

    async fn stop_ageing(&self, #[zbus(connection)] bus: &Connection) -> Result<(), Error> {
        self.change(bus, |core| core.set_ageing(false)).await
    }

    #[zbus(signal)]
    async fn refresh_due(emitter: &SignalEmitter<'_>, grace_seconds: f64) -> zbus::Result<()>;

    #[zbus(signal)]
    async fn refresh_ended(emitter: &SignalEmitter<'_>, outcome: &str) -> zbus::Result<()>;

    #[zbus(property)]
    fn phase(&self) -> &'static str {
        self.report(|report| report.doing.into())
    }

    #[zbus(property)]
    fn evidence(&self) -> &'static str {
        self.read(|snapshot| snapshot.evidence.source.into())
    }

    #[zbus(property)]
    fn evidence_limits(&self) -> String {
        self.read(|snapshot| snapshot.evidence.limits.clone())
    }

    #[zbus(property)]
    fn logos(&self) -> Vec<Area> {
        let area =
            |a: &paneld_care::Area| Area { x: a.x, y: a.y, width: a.width, height: a.height };
        self.report(|report| report.logos.iter().map(area).collect())
    }

    #[zbus(property)]
    fn inhibitors(&self) -> Vec<Inhibitor> {
        self.read(|snapshot| {
            let listed = snapshot.report.inhibits.iter().map(|held| Inhibitor {
                who: held.who.clone(),
                why: held.why.clone(),
                client: held.client.clone(),
                ends: snapshot.date_after(Some(held.until.saturating_sub(snapshot.at.boot))),
            });
            listed.collect()
        })
    }

    #[zbus(property)]
    fn rest_reason(&self) -> &'static str {
        match self.report(|report| report.doing) {
            Doing::Resting(cause) => cause.into(),
            _ => "",
        }
    }

    #[zbus(property)]
    fn heat(&self) -> &'static str {
        self.report(|report| report.heat.into())
    }

    #[zbus(property)]
    fn static_limit_seconds(&self) -> f64 {
        self.read(|snapshot| snapshot.static_limit.as_secs_f64())
    }

    #[zbus(property)]
    fn grace_seconds(&self) -> f64 {
        self.read(|snapshot| snapshot.grace.as_secs_f64())
    }

    #[zbus(property)]
    fn refresh_seconds(&self) -> f64 {
        self.read(|snapshot| snapshot.refresh.as_secs_f64())
    }

    #[zbus(property)]
    fn still_seconds(&self) -> f64 {
        self.seconds(|report| report.still_for)
    }

    #[zbus(property)]
    fn owed_seconds(&self) -> f64 {
        self.seconds(|report| report.owed)
    }

    #[zbus(property)]
    fn pixel_offset(&self) -> (i32, i32) {
        self.report(|report| report.offset)
    }

    #[zbus(property)]
    fn colour_phase(&self) -> u32 {
        self.report(|report| report.colour_phase)
    }

    #[zbus(property)]
    fn rest_ends(&self) -> u64 {
        self.read(|snapshot| snapshot.date_after(snapshot.report.rest_ends_in))
    }

    #[zbus(property)]
    fn next_rest(&self) -> u64 {
        self.read(|snapshot| snapshot.date_after(snapshot.report.next_rest_in))
    }

    #[zbus(property)]
    fn clock_set(&self) -> bool {
        self.report(|report| report.clock_set)
    }

    #[zbus(property)]
    fn on_seconds(&self) -> f64 {
        self.seconds(|report| report.on_for)
    }

    #[zbus(property)]
    fn today_seconds(&self) -> f64 {
        self.seconds(|report| report.used_today)
    }

    #[zbus(property)]
    fn ageing_left_seconds(&self) -> f64 {
        self.seconds(|report| report.ageing_left)
    }

    #[zbus(property)]
    fn aged(&self) -> bool {
        self.report(|report| report.record.aged)
    }

    #[zbus(property)]
    fn temperatures(&self) -> Vec<f64> {
        self.report(|report| report.celsius.into_iter().collect())
    }

    #[zbus(property)]
    fn light_sensor(&self) -> &'static str {
        self.report(|report| report.light_sensor.into())
    }

    #[zbus(property)]
    fn illuminances(&self) -> Vec<f64> {
        self.report(|report| report.lux.into_iter().collect())
    }

    #[zbus(property)]
    fn powered_seconds(&self) -> f64 {
        self.seconds(|report| report.record.powered)
    }

    #[zbus(property)]
    fn lit_seconds(&self) -> f64 {
        self.seconds(|report| report.record.lit)
    }

    #[zbus(property)]
    fn longest_still_seconds(&self) -> f64 {
        self.seconds(|report| report.record.longest_still)
    }

    #[zbus(property)]
    fn cycle_count(&self) -> u32 {
        self.count(|report| report.record.cycles)
    }

    #[zbus(property)]
    fn lock_loss_count(&self) -> u32 {
        self.count(|report| report.record.lock_losses)
    }

    #[zbus(property)]
    fn refresh_count(&self) -> u32 {
        self.count(|report| report.record.refreshes)
    }

    #[zbus(property)]
    fn overrun_count(&self) -> u32 {
        self.count(|report| report.record.overruns)
    }
}
