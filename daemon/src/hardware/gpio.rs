//! Lines on the GPIO character device, one request each.

use std::fs::File;
use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::time::Duration;

use gpiocdev_uapi::v2::{
    self, LineConfig, LineEdgeEvent, LineEdgeEventKind, LineFlags, LineRequest, LineValues, Offsets,
};
use paneld_board::config::{Bias, Line, Role};
use paneld_board::devices::{CONSUMER, Located};
use paneld_sequencer::Instant;

use super::Switch;
use crate::{clock, threads};

const EVENTS_PER_READ: usize = 16;

fn io_error(error: gpiocdev_uapi::Error) -> io::Error {
    match error {
        gpiocdev_uapi::Error::Os(errno) => io::Error::from_raw_os_error(errno.0),
        other => io::Error::other(other),
    }
}

fn polarity(role: Role, line: &Line) -> LineFlags {
    if line.is_active_low(role) { LineFlags::ACTIVE_LOW } else { LineFlags::empty() }
}

fn bias(line: &Line) -> LineFlags {
    match line.bias {
        None => LineFlags::empty(),
        Some(Bias::PullUp) => LineFlags::BIAS_PULL_UP,
        Some(Bias::PullDown) => LineFlags::BIAS_PULL_DOWN,
        Some(Bias::Disabled) => LineFlags::BIAS_DISABLED,
    }
}

fn request(place: &Located, flags: LineFlags) -> io::Result<File> {
    let request = LineRequest {
        offsets: Offsets::from_slice(&[place.offset]),
        num_lines: 1,
        consumer: CONSUMER.into(),
        config: LineConfig { flags, ..LineConfig::default() },
        ..LineRequest::default()
    };
    v2::get_line(&File::open(&place.chip)?, request).map_err(io_error)
}

/// Whether the requested line is active.
pub fn read(request: &File) -> io::Result<bool> {
    let mut values = LineValues { bits: 0, mask: 1 };
    v2::get_line_values(request, &mut values).map_err(io_error)?;
    Ok(values.bits & 1 == 1)
}

/// Takes a line with no direction, which leaves it exactly as the bootloader did.
pub fn reserve(role: Role, line: &Line, place: &Located) -> io::Result<File> {
    request(place, polarity(role, line))
}

pub struct OutputLine(File);

impl OutputLine {
    /// Drives a reserved or inherited line at the level that it has, and tells that level.
    pub fn hold(request: File, role: Role, line: &Line) -> io::Result<(Self, bool)> {
        let on = read(&request)?;
        let flags = LineFlags::OUTPUT | polarity(role, line) | bias(line);
        let mut config = LineConfig { flags, ..LineConfig::default() };
        config.add_values(&LineValues { bits: on.into(), mask: 1 });
        v2::set_line_config(&request, config).map_err(io_error)?;
        Ok((Self(request), on))
    }
}

impl AsFd for OutputLine {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

impl Switch for OutputLine {
    fn set(&mut self, on: bool) -> io::Result<()> {
        v2::set_line_values(&self.0, &LineValues { bits: on.into(), mask: 1 }).map_err(io_error)
    }
}

pub enum InputLine {
    Edges(File),
    /// The line has no interrupt.
    Levels(File),
}

impl InputLine {
    pub fn open(role: Role, line: &Line, place: &Located) -> io::Result<Self> {
        use nix::libc::{EINVAL, ENODEV, ENXIO, EOPNOTSUPP};
        let flags = LineFlags::INPUT | polarity(role, line) | bias(line);
        match request(place, flags | LineFlags::EDGE_RISING | LineFlags::EDGE_FALLING) {
            Err(error)
                if matches!(error.raw_os_error(), Some(ENXIO | ENODEV | EINVAL | EOPNOTSUPP)) =>
            {
                request(place, flags).map(Self::Levels)
            }
            result => result.map(Self::Edges),
        }
    }
}

pub struct EdgeLine {
    request: File,
    last_sequence: u32,
}

impl EdgeLine {
    pub fn new(request: File) -> Self {
        Self { request, last_sequence: 0 }
    }

    pub fn read_edges(&mut self) -> io::Result<Vec<(bool, Instant)>> {
        if threads::wait(&[self.request.as_fd()], Some(Duration::ZERO)) != [true] {
            return Ok(Vec::new());
        }
        let mut buffer = [0; EVENTS_PER_READ * size_of::<LineEdgeEvent>() / 8];
        let length = v2::read_event(&self.request, &mut buffer).map_err(io_error)?;
        let mut edges = Vec::new();
        let mut overflowed = false;
        for words in buffer[..length].chunks_exact(LineEdgeEvent::u64_size()) {
            let event = LineEdgeEvent::from_slice(words).map_err(io_error)?;
            overflowed |= event.line_seqno != self.last_sequence.wrapping_add(1);
            self.last_sequence = event.line_seqno;
            let active = event.kind == LineEdgeEventKind::RisingEdge as u32;
            edges.push((active, clock::from_monotonic(event.timestamp_ns)));
        }
        if overflowed {
            edges.push((read(&self.request)?, clock::now()));
        }
        Ok(edges)
    }
}

impl AsFd for EdgeLine {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.request.as_fd()
    }
}
