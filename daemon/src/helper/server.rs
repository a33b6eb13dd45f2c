//! `paneld --helper`: serves the connection that systemd passes as standard input.

use std::fs::{self, File};
use std::io::{self, BufRead, IoSlice, Read};
use std::mem::MaybeUninit;
use std::os::fd::AsFd;
use std::path::Path;
use std::time::Duration;

use nix::fcntl::{Flock, FlockArg};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::unistd::alarm;
use paneld_board::Config;
use paneld_panels::Document;
use rustix::net::{SendAncillaryBuffer, SendAncillaryMessage, SendFlags, sendmsg};

use super::loan::Loan;
use super::perform::Root;
use crate::sys::threads;
use crate::systemd::{Answer, HELPER_FOLDER, HelperRequest, LONGEST_ANSWER, MOST_FDS, has_loan};

/// A request that takes longer ends the helper, since the socket allows only a few at once.
const REQUEST_LIMIT_SECONDS: u32 = 30;
/// How often a frozen UI is checked for a request to end. Nothing announces one.
const CHECK_FROZEN_UI: Duration = Duration::from_secs(2);

pub fn serve(path: &Path) -> io::Result<()> {
    let (root, mut config) = (Root::default(), read_config(path));
    while let Some(word) = next_request()? {
        alarm::set(REQUEST_LIMIT_SECONDS);
        config = config.or_else(|_| read_config(path));
        let answer = match (word.trim().parse::<HelperRequest>(), &config) {
            (Ok(request), Ok(config)) if request.is_about_loan() => {
                in_turn(|| root.perform(config, request))
            }
            (Ok(request), Ok(config)) => root.perform(config, request),
            (Ok(_), Err(error)) => Err(io::Error::other(error.to_string())),
            (Err(_), _) => Err(io::Error::other("the helper knows no such request")),
        };
        alarm::cancel();
        if send(answer).is_err() {
            break;
        }
    }
    Ok(())
}

/// `None` once the daemon has hung up.
fn next_request() -> io::Result<Option<String>> {
    let has_loan = has_loan();
    while has_loan && threads::wait(&[io::stdin().as_fd()], Some(CHECK_FROZEN_UI)) == [false] {
        // Or stopping the UI, and so a shutdown, would wait for the unit's timeout.
        let _ = Loan::load().filter(Loan::is_asked_to_end).map(|loan| loan.thaw());
    }
    let mut word = String::new();
    match io::stdin().lock().take(64).read_line(&mut word) {
        Err(error) if error.kind() == io::ErrorKind::ConnectionReset => Ok(None),
        read => Ok((read? > 0).then_some(word)),
    }
}

/// The last request of a daemon that was killed must not run beside its successor's, or after it.
fn in_turn(perform: impl FnOnce() -> io::Result<Answer>) -> io::Result<Answer> {
    let _turn =
        Flock::lock(File::open(HELPER_FOLDER)?, FlockArg::LockExclusive).map_err(|e| e.1)?;
    let socket = io::stdin();
    match poll(&mut [PollFd::new(socket.as_fd(), PollFlags::POLLHUP)], PollTimeout::ZERO)? {
        0 => perform(),
        _ => Err(io::ErrorKind::BrokenPipe.into()),
    }
}

fn send(answer: io::Result<Answer>) -> io::Result<()> {
    let Answer { text, fds } = match answer {
        Ok(answer) => Answer { text: format!("ok {}", answer.text), ..answer },
        Err(error) => Answer { text: format!("error {error}"), fds: Vec::new() },
    };
    let fds: Vec<_> = fds.iter().map(AsFd::as_fd).collect();
    let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(MOST_FDS))];
    let mut control = SendAncillaryBuffer::new(&mut space);
    if !fds.is_empty() {
        control.push(SendAncillaryMessage::ScmRights(&fds));
    }
    let text = &text.as_bytes()[..text.len().min(LONGEST_ANSWER)];
    sendmsg(io::stdin(), &[IoSlice::new(text)], &mut control, SendFlags::NOSIGNAL)?;
    Ok(())
}

/// The daemon outlives a config that has gone bad, so the helper keeps the last good one too.
fn read_config(path: &Path) -> io::Result<Config> {
    let copy = &Path::new(HELPER_FOLDER).join("last-good.toml");
    let read =
        |path: &Path| Document::read(path).and_then(|text| Ok((Config::parse(&text)?, text)));
    match read(path) {
        Ok((config, document)) => {
            // Helpers run side by side, so each writes under a name of its own first.
            let draft = copy.with_extension(std::process::id().to_string());
            let _ = fs::write(&draft, document.text()).and_then(|()| fs::rename(&draft, copy));
            Ok(config)
        }
        Err(error) => {
            read(copy).map(|(config, _)| config).map_err(|_| io::Error::other(error.to_string()))
        }
    }
}
