//! Asks root for the few things that need it.
//!
//! systemd starts the helper for each connection to its socket. It takes one word and no argument,
//! and reads the config for itself, so the daemon can have nothing done that root did not set up.

use std::io::{self, IoSliceMut, Write};
use std::mem::MaybeUninit;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::time::Duration;

use rustix::net::{RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags, recvmsg};

const SOCKET: &str = "/run/paneld-helper.socket";
/// It exists once the console has been stopped. Only root can write there.
pub const CONSOLE_STOPPED: &str = "/run/paneld-helper/console-stopped";
const TIMEOUT: Duration = Duration::from_secs(10);
/// In one answer. Chosen: far more input devices than a TV has.
pub const MOST_FDS: usize = 32;

#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display, strum::EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum HelperRequest {
    StartUi,
    StopUi,
    /// Returns only once the UI has ended.
    EndUi,
    KillUi,
    NameHolder,
    StopConsole,
    Inhibit,
    FindCrc,
    InhibitPowerKey,
    OpenInputs,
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
    pub fn on_socket() -> Self {
        Self(Arc::new(|request| {
            let silent = |e: io::Error| {
                io::Error::new(e.kind(), format!("paneld-helper.socket does not answer: {e}"))
            };
            let Answer { text, fds } = call(request).map_err(silent)?;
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

fn call(request: HelperRequest) -> io::Result<Answer> {
    let mut socket = UnixStream::connect(SOCKET)?;
    socket.set_read_timeout(Some(TIMEOUT))?;
    socket.write_all(format!("{request}\n").as_bytes())?;
    let mut text = [0; 2048];
    let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(MOST_FDS))];
    let mut control = RecvAncillaryBuffer::new(&mut space);
    let buffers = &mut [IoSliceMut::new(&mut text)];
    let length = recvmsg(&socket, buffers, &mut control, RecvFlags::CMSG_CLOEXEC)?.bytes;
    let fds = control.drain().find_map(|message| match message {
        RecvAncillaryMessage::ScmRights(fds) => Some(fds.collect()),
        _ => None,
    });
    let text = String::from_utf8_lossy(&text[..length]).into_owned();
    Ok(Answer { text, fds: fds.unwrap_or_default() })
}
