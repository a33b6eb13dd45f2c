//! panelctl's errors, and their messages: what failed, why, and what to do next.

use std::process::ExitCode;

use paneld_panels::Diagnostic;
use zbus::DBusError;

use crate::{Context, output};

pub type Outcome = Result<(), Failure>;

#[derive(Debug)]
pub enum Failure {
    Message(String),
    /// An error reply, from the daemon or from the bus.
    Reply {
        name: String,
        message: String,
    },
    /// The reader of stdout has closed it, as `head` does.
    ClosedPipe,
}

const BUS_ERROR: &str = "org.freedesktop.DBus.Error.";

impl Failure {
    /// Further lines of `message` start with two spaces.
    pub fn new(message: impl Into<String>) -> Self {
        Self::Message(message.into())
    }

    fn reply(error: &(impl DBusError + ?Sized)) -> Self {
        let name = error.name().to_string();
        Self::Reply { message: error.description().unwrap_or(&name).to_owned(), name }
    }

    fn is_bus_error(&self, names: &[&str]) -> bool {
        let Self::Reply { name, .. } = self else { return false };
        name.strip_prefix(BUS_ERROR).is_some_and(|name| names.contains(&name))
    }

    pub fn is_daemon_absent(&self) -> bool {
        self.is_bus_error(&["ServiceUnknown", "NameHasNoOwner"])
    }

    /// The daemon runs, but does not have this interface or member.
    pub fn is_not_offered(&self) -> bool {
        self.is_bus_error(&["UnknownInterface", "UnknownMethod", "UnknownProperty"])
    }

    pub fn explain(&self, context: &Context) -> String {
        let (name, message) = match self {
            Self::Message(message) => return message.clone(),
            Self::ClosedPipe => return "the output was closed".into(),
            Self::Reply { name, message } => (name, message),
        };
        if self.is_daemon_absent() {
            let remedy = match context.user {
                true => "start a simulator with `paneld --simulate PANEL`, or leave out --user",
                false => "start it with `systemctl start paneld`; for a simulator, add --user",
            };
            return format!("paneld is not running on the {}\n  {remedy}", context.bus_name());
        }
        if self.is_not_offered() {
            let remedy = "if paneld was just upgraded, restart it";
            return format!("the running paneld does not offer this: {message}\n  {remedy}");
        }
        match name.rsplit('.').next().unwrap_or_default() {
            "AccessDenied" => "access denied\n  \
                anyone may read, root and the group paneld may operate the panel, \
                and only root may write its memory\n  \
                use sudo, or join the group with `sudo adduser $USER paneld` and log in again"
                .into(),
            "NoReply" => "paneld stopped before it answered\n  see `journalctl -u paneld`".into(),
            "NotPowered" => format!("{message}\n  `panelctl on` switches the panel on"),
            "Fault" => format!(
                "{message}\n  `panelctl trace` shows how far it got, and `panelctl on` tries again"
            ),
            _ => message.clone(),
        }
    }

    pub fn report(&self, context: &Context) -> ExitCode {
        if let Self::ClosedPipe = self {
            return ExitCode::SUCCESS;
        }
        paneld_manual::print_error(&output::printable_lines(&self.explain(context)), context.json);
        ExitCode::FAILURE
    }
}

impl From<zbus::Error> for Failure {
    fn from(error: zbus::Error) -> Self {
        match error {
            zbus::Error::MethodError(name, message, _) => {
                let name = name.to_string();
                Self::Reply { message: message.unwrap_or_else(|| name.clone()), name }
            }
            zbus::Error::FDO(error) => (*error).into(),
            zbus::Error::DBus(error) => Self::reply(&*error),
            error => Self::new(format!("cannot talk to paneld: {error}")),
        }
    }
}

impl From<zbus::fdo::Error> for Failure {
    fn from(error: zbus::fdo::Error) -> Self {
        match error {
            zbus::fdo::Error::ZBus(error) => error.into(),
            error => Self::reply(&error),
        }
    }
}

impl From<paneld_dbus::Error> for Failure {
    fn from(error: paneld_dbus::Error) -> Self {
        match error {
            paneld_dbus::Error::Bus(error) => error.into(),
            error => Self::reply(&error),
        }
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::new(diagnostic.to_string())
    }
}

impl From<serde_json::Error> for Failure {
    fn from(error: serde_json::Error) -> Self {
        Self::new(format!("cannot write JSON: {error}"))
    }
}
