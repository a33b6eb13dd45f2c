//! `panelctl vcom tune`

use std::time::Duration;

use paneld_dbus::VcomProxy;
use serde_json::json;
use zbus::Connection;

use super::screen::{Choice, Screen};
use super::session::Session;
use super::terminal::Terminal;
use crate::interrupt::Interrupts;
use crate::{Context, Failure, Outcome};

/// Tuning ends after this long without a key, since a flicker pattern burns in quickly.
const IDLE_TIMEOUT: Duration = Duration::from_secs(300);

/// Trim the flicker by eye, with the arrow keys
///
/// It shows the flicker pattern on the panel. Enter stores the value, after asking. Any other way
/// out, or five minutes without a key, goes back to the stored value.
#[derive(clap::Args)]
pub struct Args {
    /// The pattern to begin with [default: the profile's]
    #[arg(long, value_name = "NAME")]
    pattern: Option<String>,
    /// Allow a store even if the budget of stores is spent
    #[arg(long)]
    force: bool,
}

impl Args {
    pub async fn run(self, context: &Context, bus: &Connection) -> Outcome {
        let history = VcomProxy::new(bus).await?.get_history().await?;
        if !Terminal::is_present() {
            let remedy = "in a script, use `panelctl vcom set` or `panelctl vcom auto`";
            return Err(Failure::new(format!("tune needs a terminal\n  {remedy}")));
        }
        let mut interrupts = Interrupts::catch()?;
        let mut session = Session::begin(bus, self.pattern).await?;
        let mut screen = Screen {
            value: session.stored,
            stored: session.stored,
            max_code: session.max_code,
            pattern: session.pattern.clone(),
            stores_used: history.count,
            budget: history.budget,
            confirming: false,
        };
        let choice = interrupts.unless(interact(&mut session, &mut screen)).await;
        if let Some(Ok(Choice::Store)) = choice {
            let committed = session.finish_by_storing(context, self.force).await?;
            return context.result(&committed, || committed.text());
        }
        session.revert_and_end().await;
        choice.unwrap_or_else(|| Err(Failure::new("interrupted; nothing was stored")))?;
        let Screen { value, stored, .. } = screen;
        context.result(&json!({ "value": stored, "stored": false }), || match value == stored {
            true => format!("VCOM stays at {stored}\n"),
            false => format!("VCOM is back at {stored}; the last value tried was {value}\n"),
        })
    }
}

async fn interact(session: &mut Session<'_>, screen: &mut Screen) -> Result<Choice, Failure> {
    let mut terminal = Terminal::take()?;
    let mut choice = None;
    loop {
        terminal.draw(&screen.lines(terminal.size()));
        if screen.value != session.value() {
            session.preview(screen.value).await?;
        }
        if screen.pattern != session.pattern {
            session.pattern.clone_from(&screen.pattern);
            session.show().await?;
        }
        if choice == Some(Choice::Store) {
            return Ok(Choice::Store);
        }
        let input = tokio::time::timeout(IDLE_TIMEOUT, terminal.keys());
        let Ok(Some(keys)) = session.keep_alive(input).await? else { return Ok(Choice::Leave) };
        // A held key repeats faster than the chip takes values, so only the last value is sent.
        choice = keys.into_iter().find_map(|key| screen.press(key));
        if choice == Some(Choice::Leave) {
            return Ok(Choice::Leave);
        }
    }
}
