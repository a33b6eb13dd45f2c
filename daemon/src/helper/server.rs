//! `paneld --helper`: serves one request on the socket that systemd passes as standard input.

use std::fs;
use std::io::{self, BufRead, IoSlice, Read};
use std::mem::MaybeUninit;
use std::os::fd::AsFd;
use std::path::Path;

use paneld_board::Config;
use paneld_panels::Document;
use rustix::net::{SendAncillaryBuffer, SendAncillaryMessage, SendFlags, sendmsg};

use super::perform::perform;
use crate::systemd::{Answer, MOST_FDS};

pub fn serve(config: &Path) -> io::Result<()> {
    let mut word = String::new();
    io::stdin().lock().take(64).read_line(&mut word)?;
    let answer = match word.trim().parse() {
        Ok(request) => read_config(config).and_then(|config| perform(&config, request)),
        Err(_) => Err(io::Error::other("the helper knows no such request")),
    };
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
    sendmsg(io::stdin(), &[IoSlice::new(text.as_bytes())], &mut control, SendFlags::NOSIGNAL)?;
    Ok(())
}

/// The daemon outlives a config that has gone bad, so the helper keeps the last good one too.
fn read_config(path: &Path) -> io::Result<Config> {
    let copy = Path::new("/run/paneld-helper/last-good.toml");
    let read = |path| Document::read(path).and_then(|text| Ok((Config::parse(&text)?, text)));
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
