//! The policy in virtual time, with no thread and no device.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use paneld_board::Board;
use paneld_patterns::Wash;
use paneld_sequencer::{DisplayOp, Hold, Input, Instant, MeasuredRate, Output, RateVerdict, State};
use tokio::sync::oneshot;

use super::command::{Command, Reply, Show};
use super::display::{DisplayCommand, DisplayEvent};
use super::policy::{Hardware, Policy, Start};
use super::publish::{Outbox, Published, Update};
use super::status::Status;
use crate::ports::{
    DeviceResult, During, Error, HotplugEvent, InputEvent, Level, Part, PartId, Switch,
};
use crate::sys::{Mailbox, Store, Warnings, logging::LogQueue, mailbox, threads::lock};
use crate::systemd::{FaultRetries, OffSince, Requested};

const SECOND: Duration = Duration::from_secs(1);

#[derive(Default)]
struct Fake {
    nanos: i64,
    off_delay: Duration,
    gone: Vec<PartId>,
    failing: Option<Output>,
    sent: Vec<DisplayCommand>,
    edges: Vec<String>,
}

impl Hardware for Fake {
    fn now(&self) -> Instant {
        Instant(self.nanos)
    }

    fn attach(&mut self, part: Part) -> io::Result<()> {
        self.gone.retain(|id| *id != part.id());
        Ok(())
    }

    fn detach(&mut self, id: PartId) {
        self.gone.push(id);
    }

    fn has(&self, id: PartId) -> bool {
        !self.gone.contains(&id)
    }

    fn switch(&mut self, output: Output, on: bool) -> DeviceResult<Instant> {
        if on && self.failing == Some(output) {
            return Err(io::Error::from_raw_os_error(nix::libc::ENXIO)).during("set a line");
        }
        self.edges.push(format!("{}{output:?}", if on { '+' } else { '-' }));
        Ok(self.now() + self.off_delay * u32::from(!on && output == Output::Backlight))
    }

    fn send_to_display(&mut self, command: DisplayCommand) {
        self.sent.push(command);
    }

    fn set_powered(&mut self, _powered: bool) {}
}

struct Unused;

impl Switch for Unused {
    fn set(&mut self, _on: bool) -> DeviceResult {
        unreachable!("the fake switches by itself")
    }
}

struct Bench {
    policy: Policy<Fake>,
    published: Arc<Published>,
    batches: Mailbox<Vec<Update>>,
    session: Store,
    ui_hung: bool,
    _folder: tempfile::TempDir,
}

type Outcome = oneshot::Receiver<Result<(), Error>>;

impl Bench {
    fn new(model: &str, start: Start) -> Self {
        let (board, folder) =
            (Board::simulated(model, None).unwrap(), tempfile::tempdir().unwrap());
        let published = Published::new(board.mode, Warnings::new(LogQueue::start().unwrap()));
        let session = Store::volatile(Some(folder.path().to_owned()), Arc::new(|_, _| {}));
        let (queue, batches) = mailbox().unwrap();
        let policy =
            Policy::new(Fake::default(), board.into(), session.clone(), Outbox::new(queue), start);
        Self {
            policy: policy.unwrap(),
            published,
            batches,
            session,
            ui_hung: false,
            _folder: folder,
        }
    }

    fn lit() -> Self {
        let mut bench = Self::new("T320HVN01.2", Start::default());
        assert_eq!(bench.run(5 * SECOND), "+Vdd +Signal +Backlight");
        bench
    }

    /// Lets time pass under a display that answers at once, and returns the edges.
    fn run(&mut self, time: Duration) -> String {
        let end = self.policy.hardware.now() + time;
        loop {
            let deadline = self.policy.advance();
            let sent = std::mem::take(&mut self.policy.hardware.sent);
            if sent.is_empty() {
                self.policy.hardware.nanos = deadline.map_or(end, |at| at.min(end)).0;
                if deadline.is_none_or(|at| at > end) {
                    break;
                }
            }
            sent.into_iter().for_each(|command| self.answer(command));
        }
        self.publish();
        std::mem::take(&mut self.policy.hardware.edges).join(" ")
    }

    fn publish(&self) {
        self.batches.take().into_iter().flatten().for_each(|update| update(&self.published));
    }

    fn answer(&mut self, command: DisplayCommand) {
        let edges = &mut self.policy.hardware.edges;
        let event = match command {
            DisplayCommand::Run(DisplayOp::Claim) => {
                DisplayEvent::Claimed(self.ui_hung.then(|| "kodi holds it".into()))
            }
            DisplayCommand::Run(op) => {
                edges.extend(matches!(op, DisplayOp::Enable(_)).then(|| "+Signal".into()));
                edges.extend((op == DisplayOp::Disable).then(|| "-Signal".into()));
                DisplayEvent::Done(op, Ok(()))
            }
            DisplayCommand::Show(id, _) => DisplayEvent::Shown(id, Ok(())),
            _ => return,
        };
        self.policy.handle_display(event);
    }

    fn call(&mut self, command: impl FnOnce(Reply) -> Command) -> Outcome {
        let (reply, outcome) = oneshot::channel();
        self.policy.handle_command(command(reply));
        outcome
    }

    fn show(&mut self, id: u32) -> (Outcome, Outcome) {
        let ((over, ended), picture) = (oneshot::channel(), Arc::new(Wash::default()));
        (
            self.call(|up| {
                Command::Show(Show {
                    id,
                    picture: Some(picture),
                    duration: 3 * SECOND,
                    up: Some(up),
                    ends_at: None,
                    over,
                })
            }),
            ended,
        )
    }

    fn status(&self) -> Status {
        self.published.status.borrow().clone()
    }
}

#[test]
fn a_power_off_is_recorded_before_its_first_edge_and_answered_after_its_last() {
    let mut bench = Bench::lit();
    assert!(bench.session.get::<OffSince>().is_none());
    let mut off = bench.call(|reply| Command::Power(false, reply));
    assert_eq!(bench.session.get::<Requested>().unwrap().on, Some(false));
    assert_eq!(bench.run(Duration::ZERO), "-Backlight");
    assert!(off.try_recv().is_err());
    assert_eq!(bench.run(SECOND), "-Signal -Vdd");
    assert!(matches!(off.try_recv(), Ok(Ok(()))));
    assert_eq!(
        (bench.status().state, &*bench.status().reason),
        (State::Off, "PowerOff was called")
    );
    assert!(bench.session.get::<OffSince>().is_some());
}

#[test]
fn the_gap_after_the_backlight_counts_from_its_last_pulse() {
    let mut bench = Bench::lit();
    bench.policy.hardware.off_delay = SECOND;
    drop(bench.call(|reply| Command::Power(false, reply)));
    assert_eq!(bench.run(SECOND + Duration::from_millis(30)), "-Backlight");
    assert!(bench.run(Duration::from_millis(10)).starts_with("-Signal"));
}

#[test]
fn a_later_request_supersedes_one_that_waits() {
    let mut bench = Bench::lit();
    let mut off = bench.call(|reply| Command::Power(false, reply));
    bench.run(Duration::ZERO);
    let mut on = bench.call(|reply| Command::Power(true, reply));
    assert_eq!(bench.run(SECOND), "+Backlight");
    assert!(matches!((off.try_recv(), on.try_recv()), (Ok(Err(Error::Superseded(_))), Ok(Ok(())))));
}

#[test]
fn a_hold_names_its_reason_and_keeps_the_request() {
    let mut bench = Bench::lit();
    bench.policy.handle_command(Command::Hold(Hold::Heat, Some("too hot".into())));
    let mut on = bench.call(|reply| Command::Power(true, reply));
    assert_eq!(bench.run(SECOND), "-Backlight -Signal -Vdd");
    assert!(matches!(on.try_recv(), Ok(Err(Error::HeldOff(why))) if why.starts_with("too hot")));
    bench.policy.handle_command(Command::Hold(Hold::Heat, None));
    assert_eq!(bench.run(5 * SECOND), "+Vdd +Signal +Backlight");
}

#[test]
fn a_hung_ui_is_named_and_keeps_vdd_up() {
    let mut bench = Bench::lit();
    bench.ui_hung = true;
    let mut off = bench.call(|reply| Command::Power(false, reply));
    assert_eq!(bench.run(SECOND), "-Backlight");
    assert!(matches!(off.try_recv(), Ok(Err(Error::DisplayHeld(who))) if who == "kodi holds it"));
    assert!(bench.status().blocked);
    bench.ui_hung = false;
    assert_eq!(bench.run(SECOND), "-Signal -Vdd");
}

#[test]
fn a_missing_part_holds_the_panel_off_until_it_is_back() {
    let missing = vec![(PartId::Output(Output::Backlight), "no expander".into())];
    let mut bench = Bench::new("T320HVN01.2", Start { missing, ..Start::default() });
    assert_eq!((&*bench.run(5 * SECOND), &*bench.status().reason), ("", "no expander"));
    let part = Part::Output {
        output: Output::Backlight,
        switch: Box::new(Unused),
        level: Level::sure(false),
    };
    bench.policy.handle_hotplug(HotplugEvent::Attached(part));
    assert_eq!(bench.run(5 * SECOND), "+Vdd +Signal +Backlight");
}

#[test]
fn a_switch_that_keeps_failing_ends_in_a_fault_with_its_errno() {
    let mut bench = Bench::new("T320HVN01.2", Start::default());
    bench.policy.hardware.failing = Some(Output::Backlight);
    assert!(!bench.run(600 * SECOND).contains("+Backlight"));
    assert_eq!(bench.status().state, State::Fault);
    assert_eq!(
        bench.status().reason,
        "cannot switch backlight: No such device or address (os error 6)"
    );
}

#[test]
fn a_picture_runs_its_time_unless_another_replaces_it() {
    let mut bench = Bench::lit();
    let (mut up, mut first) = bench.show(1);
    bench.run(SECOND);
    assert!(matches!(up.try_recv(), Ok(Ok(()))) && !bench.status().ui_has_display);
    let (_up, mut second) = bench.show(2);
    bench.run(2 * SECOND);
    assert!(
        matches!(first.try_recv(), Ok(Err(Error::Superseded(_)))) && second.try_recv().is_err()
    );
    assert_eq!(bench.run(2 * SECOND), "");
    assert!(matches!(second.try_recv(), Ok(Ok(()))) && bench.status().ui_has_display);
}

#[test]
fn an_illegal_rate_with_no_good_mode_is_a_fault_that_gives_the_figure() {
    let mut bench = Bench::lit();
    let rate = MeasuredRate { hertz: 72.0, verdict: RateVerdict::Illegal };
    bench.policy.handle_display(DisplayEvent::Measured(bench.status().mode, Some(rate)));
    assert_eq!(bench.run(5 * SECOND), "-Backlight -Signal -Vdd");
    assert!(bench.status().state == State::Fault && bench.status().reason.contains("72.000 Hz"));
}

#[test]
fn a_step_of_a_fade_never_lights_a_backlight_that_was_cut() {
    let mut bench = Bench::lit();
    drop(bench.call(Command::Dim));
    assert_eq!(bench.run(Duration::ZERO), "+Backlight");
    bench.policy.handle_display(DisplayEvent::Seen(None));
    assert_eq!(bench.run(Duration::ZERO), "-Backlight");
    drop(bench.call(Command::Dim));
    assert_eq!(bench.run(Duration::ZERO), "");
}

#[test]
fn lock_loss_cuts_the_backlight_while_readers_hold_every_lock() {
    let lockn = PartId::Input(Input::Lockn);
    let mut bench = Bench::new(
        "P500QVN04.0",
        Start { missing: vec![(lockn, String::new())], ..Start::default() },
    );
    let line = Box::new(mailbox::<InputEvent>().unwrap().1);
    bench.policy.handle_hotplug(HotplugEvent::Attached(Part::Input {
        input: Input::Lockn,
        line,
        active: true,
    }));
    assert_eq!(bench.run(5 * SECOND), "+Vdd +Signal +Backlight");

    let published = bench.published.clone();
    let held =
        (lock(&published.trace), published.status.borrow(), published.warnings.entries.borrow());
    let at = bench.policy.hardware.now();
    bench.policy.handle_input(Input::Lockn, InputEvent::Edge { active: false, at });
    bench.policy.hardware.nanos += 50_000_000;
    bench.policy.advance();
    assert_eq!(bench.policy.hardware.edges, ["-Backlight"]);
    drop(held);
    bench.publish();
    assert_eq!(bench.status().counters.lock_losses, 1);
}

#[test]
fn the_reason_names_the_hold_or_the_error_that_has_just_ended() {
    let mut bench = Bench::lit();
    for why in [Some("resting".into()), None] {
        bench.policy.handle_command(Command::Hold(Hold::Rest, why));
        bench.run(5 * SECOND);
    }
    assert_eq!((bench.status().state, &*bench.status().reason), (State::On, "the rest is over"));
    bench.policy.handle_display(DisplayEvent::Seen(None));
    bench.run(5 * SECOND);
    assert_eq!(bench.status().reason, "recovered from: another program blanked the output");
    for (on, reason) in [(false, "PowerOff was called"), (true, "PowerOn was called")] {
        drop(bench.call(|reply| Command::Power(on, reply)));
        bench.run(5 * SECOND);
        assert_eq!(bench.status().reason, reason);
    }
}

#[test]
fn a_fault_gives_its_remedy_and_each_retry_is_recorded() {
    let mut bench = Bench::new("T320HVN01.2", Start::default());
    bench.policy.hardware.failing = Some(Output::Backlight);
    bench.run(60 * SECOND);
    assert!(bench.status().remedy.ends_with("the kernel's log, then run `panelctl on`"));

    let mut board = Board::simulated("T320HVN01.2", None).unwrap();
    board.config.power.retry_after_fault = Some(300 * SECOND);
    bench.policy.handle_command(Command::Reload(board.into()));
    bench.run(300 * SECOND);
    assert!(bench.status().remedy.ends_with("after a pause of 10min"), "{:?}", bench.status());
    bench.policy.hardware.failing = None;
    assert_eq!(bench.run(600 * SECOND), "+Vdd +Signal +Backlight");
    assert!(bench.status().reason.starts_with("recovered from: cannot switch backlight"));
    assert_eq!(bench.status().remedy, "");
    assert_eq!(bench.session.get::<FaultRetries>().unwrap().0.len(), 2);
}

#[test]
fn a_picture_that_meets_a_change_of_rate_is_told_so() {
    let mut bench = Bench::lit();
    let (_up, mut over) = bench.show(1);
    bench.run(SECOND);
    let profile = Board::simulated("T320HVN01.2", None).unwrap().profile;
    let fifty = drm_modes::Target::Rate("50".parse().unwrap());
    let mode = drm_modes::solve(&profile, fifty, &Default::default()).unwrap();
    drop(bench.call(|reply| Command::SetMode(mode, reply)));
    bench.run(Duration::ZERO);
    assert!(matches!(over.try_recv(), Ok(Err(Error::Superseded(why))) if why.contains("rate")));
    // One that is asked for during the change waits for its end.
    let (mut up, _over) = bench.show(2);
    bench.run(SECOND);
    assert!(matches!(up.try_recv(), Ok(Ok(()))));
}
