//! `org.paneld.Panel1`.

use std::sync::Arc;

use drm_modes::{Rate, Soc, Target};
use paneld_dbus::{Edge, Error};
use tokio::sync::Mutex;
use zbus::Connection;
use zbus::object_server::SignalEmitter;

use super::announcer::{Announcer, forward};
use super::errors::{bounded, invalid};
use crate::engine::{CallLimit, Command, Engine, EngineEvent};
use crate::ports;
use crate::sys::{LiveBoard, Warnings};

#[derive(Clone)]
pub struct Panel {
    board: LiveBoard,
    engine: Engine,
    warnings: Warnings,
    announcer: Announcer<Self>,
    /// The solver runs off this thread, for one call at a time and in their order.
    solver: Arc<Mutex<()>>,
    solving: CallLimit,
    rates: Arc<Mutex<Option<UsualRates>>>,
}

/// With the limits that they were worked out for.
type UsualRates = (Soc, Vec<Rate>);

fn parse_rate(text: &str) -> Result<Rate, Error> {
    bounded(text)?.parse().map_err(invalid)
}

impl Panel {
    pub fn new(board: LiveBoard, engine: Engine, warnings: Warnings) -> Self {
        Self {
            board,
            engine,
            warnings,
            announcer: Announcer::default(),
            solver: Arc::default(),
            solving: CallLimit::default(),
            rates: Arc::default(),
        }
    }

    pub async fn announce(&self, bus: &Connection) {
        let edges = forward(bus, self.engine.events(), async |to, event| match event {
            EngineEvent::Edge(edge) => Self::traced(to, edge).await,
            _ => Ok(()),
        });
        let (status, warnings) = (self.engine.watch(), self.warnings.entries.subscribe());
        tokio::join!(
            edges,
            self.announcer.follow(bus, status),
            self.announcer.follow(bus, warnings)
        );
    }

    fn usual(&self) -> Target {
        self.board.get().config.display.target()
    }

    async fn set_mode(&self, bus: &Connection, target: Target) -> Result<(), Error> {
        let board = self.board.get();
        let solve = move || board.config.display.soc().solve(&board.profile, target);
        let mode = {
            let (_permit, _turn) = (self.solving.take()?, self.solver.lock().await);
            let solved =
                tokio::task::spawn_blocking(solve).await.map_err(|_| ports::Error::exiting())?;
            solved.map_err(|refusal| Error::OutOfRange(refusal.to_string()))?
        };
        self.announcer.after(bus, self.engine.call(|reply| Command::SetMode(mode, reply))).await
    }

    async fn usual_rates(&self) -> Vec<Rate> {
        let (board, mut known) = (self.board.get(), self.rates.lock().await);
        let soc = board.config.display.soc();
        if known.as_ref().is_none_or(|(limits, _)| *limits != soc) {
            let work = move || (soc.clone(), soc.tv_rates(&board.profile));
            *known = tokio::task::spawn_blocking(work).await.ok();
        }
        known.as_ref().map(|(_, rates)| rates.clone()).unwrap_or_default()
    }
}

#[zbus::interface(name = "org.paneld.Panel1", introspection_docs = false)]
impl Panel {
    async fn power_on(&self, #[zbus(connection)] bus: &Connection) -> Result<(), Error> {
        self.announcer.after(bus, self.engine.call(|reply| Command::Power(true, reply))).await
    }

    async fn power_off(&self, #[zbus(connection)] bus: &Connection) -> Result<(), Error> {
        self.announcer.after(bus, self.engine.call(|reply| Command::Power(false, reply))).await
    }

    async fn set_refresh_rate(
        &self,
        rate: &str,
        #[zbus(connection)] bus: &Connection,
    ) -> Result<(), Error> {
        let target = match rate {
            rate if rate.trim().eq_ignore_ascii_case("default") => self.usual(),
            rate => Target::Rate(parse_rate(rate)?),
        };
        self.set_mode(bus, target).await
    }

    async fn set_content_rate(
        &self,
        rate: &str,
        #[zbus(connection)] bus: &Connection,
    ) -> Result<(), Error> {
        let content = parse_rate(rate)?;
        let has_one_rate = self.engine.read(|status| status.is_mode_fixed);
        self.set_mode(bus, if has_one_rate { self.usual() } else { Target::Content(content) })
            .await?;
        let judder = content.judder(self.engine.read(|status| status.mode.refresh_hz()));
        judder.inspect(|note| tracing::info!("{note}"));
        Ok(())
    }

    #[zbus(out_args("edges"))]
    fn get_trace(&self) -> (Vec<Edge>,) {
        (self.engine.trace(),)
    }

    #[zbus(signal)]
    async fn traced(emitter: &SignalEmitter<'_>, edge: Edge) -> zbus::Result<()>;

    #[zbus(property)]
    fn state(&self) -> &'static str {
        self.engine.read(|status| status.state.name())
    }

    #[zbus(property)]
    fn reason(&self) -> String {
        self.engine.read(|status| status.reason.clone())
    }

    #[zbus(property)]
    fn remedy(&self) -> String {
        self.engine.read(|status| status.remedy.clone())
    }

    #[zbus(property(emits_changed_signal = "const"))]
    fn unkept(&self) -> Vec<String> {
        self.board.get().unkept_intervals()
    }

    #[zbus(property)]
    fn model(&self) -> String {
        self.board.get().profile.model.clone()
    }

    #[zbus(property)]
    fn modeline(&self) -> String {
        self.engine.read(|status| status.mode).to_string()
    }

    #[zbus(property)]
    fn refresh_rate(&self) -> f64 {
        self.engine.read(|status| status.mode.refresh_hz())
    }

    /// A panel or a driver with no usual rate still has the one that it runs at.
    #[zbus(property)]
    async fn refresh_rates(&self) -> Vec<String> {
        let (mode, is_fixed) = self.engine.read(|status| (status.mode, status.is_mode_fixed));
        let is_set = |rate: &Rate| mode.runs_at(rate.as_f64());
        let rates = self.usual_rates().await.into_iter().filter(|rate| !is_fixed || is_set(rate));
        let rates: Vec<_> = rates.map(|rate| rate.to_string()).collect();
        if rates.is_empty() { vec![format!("{:.3}", mode.refresh_hz())] } else { rates }
    }

    #[zbus(property)]
    fn measured_refresh_rate(&self) -> f64 {
        self.engine.read(|status| status.measured_hz.unwrap_or(0.0))
    }

    #[zbus(property)]
    fn link(&self) -> &'static str {
        self.engine.read(|status| status.link.name())
    }

    #[zbus(property)]
    fn lock_losses(&self) -> u32 {
        self.engine.read(|status| status.counters.lock_losses)
    }

    #[zbus(property)]
    fn lock_glitches(&self) -> u32 {
        self.engine.read(|status| status.counters.lock_glitches)
    }

    #[zbus(property)]
    fn retrains(&self) -> u32 {
        self.engine.read(|status| status.counters.retrains)
    }

    #[zbus(property)]
    fn recovery_cycles(&self) -> u32 {
        self.engine.read(|status| status.counters.recovery_cycles)
    }

    #[zbus(property)]
    fn missed_limits(&self) -> u32 {
        self.engine.read(|status| status.counters.missed_limits)
    }

    #[zbus(property)]
    fn assumed(&self) -> Vec<String> {
        let board = self.board.get();
        let line = |(key, why)| paneld_panels::printable(&format!("{key}: {why}"));
        board.profile.assumptions().map(line).collect()
    }

    #[zbus(property)]
    fn warnings(&self) -> Vec<String> {
        self.warnings.entries.borrow().values().flatten().cloned().collect()
    }

    #[zbus(property(emits_changed_signal = "const"))]
    fn vdd_rise_min_us(&self) -> i64 {
        self.board.get().vdd_rise_range().start().as_micros() as i64
    }

    #[zbus(property(emits_changed_signal = "const"))]
    fn vdd_rise_max_us(&self) -> i64 {
        self.board.get().vdd_rise().as_micros() as i64
    }

    #[zbus(property(emits_changed_signal = "const"))]
    fn vdd_fall_us(&self) -> i64 {
        self.board.get().vdd_fall().as_micros() as i64
    }

    #[zbus(property(emits_changed_signal = "const"))]
    fn vdd_fall_assumed(&self) -> bool {
        self.board.get().vdd_fall_is_assumed()
    }

    #[zbus(property(emits_changed_signal = "const"))]
    fn version(&self) -> &'static str {
        env!("CARGO_PKG_VERSION")
    }
}
