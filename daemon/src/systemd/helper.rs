//! Asks root for the few things that need it.
//!
//! systemd starts the helper for each connection to its socket. A request is one word with no
//! argument, and the helper reads the config for itself, so the daemon can have nothing done that
//! root did not set up.

use std::io::{self, IoSliceMut, Write};
use std::mem::MaybeUninit;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use rustix::net::{RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags, recvmsg};

use crate::sys::threads::lock;

const SOCKET: &str = "/run/paneld-helper.socket";
/// Only root can write there.
pub const HELPER_FOLDER: &str = "/run/paneld-helper";
/// It exists once the console has been stopped.
pub const CONSOLE_STOPPED: &str = "/run/paneld-helper/console-stopped";
/// The helper's record, in its folder, of what it has taken from the UI.
pub const LOAN_FILE: &str = "loan.json";
pub const LONGEST_ANSWER: usize = 2048;
/// In one answer. Chosen: far more input devices than a TV has.
pub const MOST_FDS: usize = 32;
const TIMEOUT: Duration = Duration::from_secs(10);

#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display, strum::EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum HelperRequest {
    StartUi,
    StopUi,
    /// Returns only once the UI has ended.
    EndUi,
    KillUi,
    RestartUi,
    /// Freezes the UI, and drops its DRM master.
    FreezeUi,
    /// Lets a frozen UI run on without master.
    ThawUi,
    /// Gives master back and thaws. The answer is a [`UiState`].
    ResumeUi,
    NameHolder,
    StopConsole,
    Inhibit,
    FindCrc,
    InhibitPowerKey,
    OpenInputs,
}

impl HelperRequest {
    pub fn is_about_loan(self) -> bool {
        matches!(self, Self::FreezeUi | Self::ThawUi | Self::ResumeUi)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display, strum::EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum UiState {
    /// It is master, or has not opened the card yet.
    Running,
    /// It opened the card while paneld was master, so it could not set up its output.
    LockedOut,
    Stopped,
}

/// Whether the UI may be frozen or without master.
pub fn has_loan() -> bool {
    Path::new(HELPER_FOLDER).join(LOAN_FILE).exists()
}

#[derive(Default)]
pub struct Answer {
    pub text: String,
    pub fds: Vec<OwnedFd>,
}

/// Each call blocks until the work is done.
#[derive(Clone)]
pub struct Helper(pub Arc<dyn Fn(HelperRequest) -> io::Result<Answer> + Send + Sync>);

impl Helper {
    /// Starting a helper is slow, so the one that freezes the UI is kept. `eager` starts it now.
    pub fn on_socket(eager: bool) -> Self {
        let kept = Mutex::new(eager.then(connect).and_then(Result::ok));
        Self(Arc::new(move |request| {
            let silent = |e: io::Error| {
                io::Error::new(e.kind(), format!("paneld-helper.socket does not answer: {e}"))
            };
            let answer = match request.is_about_loan() {
                true => call_kept(&mut lock(&kept), request),
                false => connect().and_then(|socket| call(&socket, request)),
            };
            let Answer { text, fds } = answer.map_err(silent)?;
            match text.split_once(' ') {
                Some(("ok", text)) => Ok(Answer { text: text.to_owned(), fds }),
                Some((_, error)) => Err(io::Error::other(error)),
                None => {
                    Err(io::Error::other("the helper ended without an answer; see its journal"))
                }
            }
        }))
    }

    pub fn run(&self, request: HelperRequest) -> io::Result<String> {
        Ok(self.0(request)?.text)
    }

    pub fn open(&self, request: HelperRequest) -> io::Result<OwnedFd> {
        self.0(request)?.fds.pop().ok_or_else(|| io::Error::other("the helper sent no descriptor"))
    }
}

fn connect() -> io::Result<UnixStream> {
    let socket = UnixStream::connect(SOCKET)?;
    socket.set_read_timeout(Some(TIMEOUT))?;
    Ok(socket)
}

fn call_kept(kept: &mut Option<UnixStream>, request: HelperRequest) -> io::Result<Answer> {
    match kept.as_ref().map(|socket| call(socket, request)) {
        Some(Ok(answer)) if !answer.text.is_empty() => Ok(answer),
        // That helper has ended, or hangs. These requests are safe to repeat.
        _ => {
            *kept = None;
            let socket = connect()?;
            call(&socket, request).inspect(|_| *kept = Some(socket))
        }
    }
}

fn call(mut socket: &UnixStream, request: HelperRequest) -> io::Result<Answer> {
    socket.write_all(format!("{request}\n").as_bytes())?;
    let mut text = [0; LONGEST_ANSWER];
    let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(MOST_FDS))];
    let mut control = RecvAncillaryBuffer::new(&mut space);
    let buffers = &mut [IoSliceMut::new(&mut text)];
    let length = recvmsg(socket, buffers, &mut control, RecvFlags::CMSG_CLOEXEC)?.bytes;
    let fds = control.drain().find_map(|message| match message {
        RecvAncillaryMessage::ScmRights(fds) => Some(fds.collect()),
        _ => None,
    });
    let text = String::from_utf8_lossy(&text[..length]).into_owned();
    Ok(Answer { text, fds: fds.unwrap_or_default() })
}
