//! The few things that need root, and asking the root helper for them.
//!
//! systemd starts the helper for each connection to its socket. It takes one word and no argument,
//! and reads the config for itself, so the daemon can have nothing done that root did not set up.

mod errands;
mod server;

use std::io::{self, IoSliceMut, Write};
use std::mem::MaybeUninit;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::time::Duration;

use paneld_board::Board;
use rustix::net::{RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags, recvmsg};

pub use server::serve;

const SOCKET: &str = "/run/paneld-helper.socket";
/// Only root can write here.
const HELPER_FOLDER: &str = "/run/paneld-helper";
const CONSOLE_STOPPED: &str = "console-stopped";
const PATIENCE: Duration = Duration::from_secs(10);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Errand {
    StartUi,
    StopUi,
    /// Returns only once the UI has ended.
    EndUi,
    KillUi,
    NameHolder,
    StopConsole,
    Inhibit,
    FindCrc,
}

impl Errand {
    const WORDS: [(Self, &str); 8] = [
        (Self::KillUi, "kill-ui"),
        (Self::StartUi, "start-ui"),
        (Self::StopUi, "stop-ui"),
        (Self::EndUi, "end-ui"),
        (Self::NameHolder, "name-holder"),
        (Self::StopConsole, "stop-console"),
        (Self::Inhibit, "inhibit"),
        (Self::FindCrc, "find-crc"),
    ];
}

#[derive(Default)]
struct Answer {
    text: String,
    fd: Option<OwnedFd>,
}

/// Blocks until the errand is done, and gives what it had to say.
pub fn run(board: &Board, errand: Errand) -> Result<String, String> {
    ask(board, errand).map(|answer| answer.text)
}

/// Like [`run`], for an errand that opens something.
pub fn fetch(board: &Board, errand: Errand) -> Result<OwnedFd, String> {
    ask(board, errand)?.fd.ok_or_else(|| "the helper sent no descriptor".into())
}

/// Once a boot is enough.
pub fn stop_console(board: &Board) -> Result<(), String> {
    if Path::new(HELPER_FOLDER).join(CONSOLE_STOPPED).exists() {
        return Ok(());
    }
    run(board, Errand::StopConsole).map(drop)
}

fn ask(board: &Board, errand: Errand) -> Result<Answer, String> {
    if nix::unistd::geteuid().is_root() {
        return errands::perform(&board.config.display, errand);
    }
    let Answer { text, fd } =
        call(errand).map_err(|error| format!("paneld-helper.socket does not answer: {error}"))?;
    match text.split_once(' ') {
        Some(("ok", text)) => Ok(Answer { text: text.to_owned(), fd }),
        Some((_, error)) => Err(error.to_owned()),
        None => Err("the helper ended without an answer; see its journal".into()),
    }
}

fn call(errand: Errand) -> io::Result<Answer> {
    let mut socket = UnixStream::connect(SOCKET)?;
    socket.set_read_timeout(Some(PATIENCE))?;
    let word =
        Errand::WORDS.iter().find(|(known, _)| *known == errand).map_or("", |(_, word)| word);
    socket.write_all(format!("{word}\n").as_bytes())?;
    let mut text = [0; 2048];
    let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(1))];
    let mut control = RecvAncillaryBuffer::new(&mut space);
    let buffers = &mut [IoSliceMut::new(&mut text)];
    let length = recvmsg(&socket, buffers, &mut control, RecvFlags::CMSG_CLOEXEC)?.bytes;
    let fd = control.drain().find_map(|message| match message {
        RecvAncillaryMessage::ScmRights(mut fds) => fds.next(),
        _ => None,
    });
    Ok(Answer { text: String::from_utf8_lossy(&text[..length]).into_owned(), fd })
}
