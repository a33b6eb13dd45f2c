//! Lines on the GPIO character device, one request each.

use std::fs::File;
use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::fs::FileExt;
use std::path::PathBuf;

use gpiocdev_uapi::v2::{
    self, LineConfig, LineEdgeEvent, LineEdgeEventKind, LineFlags, LineRequest, LineValues, Offsets,
};
use paneld_board::config::{Bias, Line, Role};
use paneld_board::devices::{CONSUMER, Located};

use crate::ports::{DeviceResult, During, InputEvent, InputLine, Level, Switch};
use crate::sys::{Sender, clock};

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

/// The quickest way off. It cannot tell of success, since the kernel drops an expander's error.
pub fn try_off(request: &File) {
    let _ = v2::set_line_values(request, &LineValues { bits: 0, mask: 1 });
}

/// Whether the kernel takes the line to be driven.
fn is_output(place: &Located) -> io::Result<bool> {
    let info = v2::get_line_info(&File::open(&place.chip)?, place.offset).map_err(io_error)?;
    Ok(info.flags.contains(LineFlags::OUTPUT))
}

/// The one byte that a process leaves to the next about an output.
const READS_BACK: u8 = b'r';
const ON: u8 = b'1';
const OFF: u8 = b'0';

/// A pad that reads high is high. One that reads low may not be: an output of TI's K3 reads low
/// unless its input buffer is on, and so does an STM32 pad in analog mode.
pub struct OutputLine {
    request: File,
    flags: LineFlags,
    active_low: bool,
    /// On a tmpfs. It holds the level until the pad has been seen to read high.
    record: Option<File>,
}

impl OutputLine {
    /// Nothing is driven yet. `record` is the file in which the level is kept across restarts.
    pub fn new(request: File, role: Role, line: &Line, record: Option<PathBuf>) -> Self {
        let open =
            |path| File::options().read(true).write(true).create(true).truncate(false).open(path);
        let flags = LineFlags::OUTPUT | polarity(role, line) | bias(line);
        let record = record.and_then(|path| open(path).ok());
        Self { request, flags, active_low: line.is_active_low(role), record }
    }

    /// For a line that an earlier process drove. Version 0.1 left no record, only a `hint`.
    pub fn inherited_level(&self, hint: Option<bool>) -> io::Result<Level> {
        let (reading, mut byte) = (read(&self.request)?, [0]);
        let _ = self.record.as_ref().map(|file| file.read_at(&mut byte, 0));
        Ok(match (byte, hint) {
            _ if reading != self.active_low => Level::sure(reading),
            ([ON | OFF], _) => Level::sure(byte == [ON]),
            ([0], Some(on)) => Level { on, is_sure: on == reading },
            _ => Level::sure(reading),
        })
    }

    /// For a line as the bootloader or the pulls left it.
    pub fn level(&self, place: &Located) -> io::Result<Level> {
        let (reading, driven) = (read(&self.request)?, is_output(place)?);
        Ok(match (reading != self.active_low, driven) {
            (true, _) => Level::sure(reading),
            (false, true) => Level { on: reading, is_sure: false },
            (false, false) => Level { on: false, is_sure: !self.active_low },
        })
    }

    fn note(&self, byte: u8) {
        let _ = self.record.as_ref().map(|file| file.write_at(&[byte], 0));
    }
}

impl AsFd for OutputLine {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.request.as_fd()
    }
}

impl Switch for OutputLine {
    fn set(&mut self, on: bool) -> DeviceResult {
        if !on {
            // The record says "on" only while that is sure, since off is safe to repeat.
            self.note(OFF);
            try_off(&self.request);
        }
        let mut config = LineConfig { flags: self.flags, ..LineConfig::default() };
        config.add_values(&LineValues { bits: on.into(), mask: 1 });
        v2::set_line_config(&self.request, config).map_err(io_error).during("set a line")?;
        let drives_high = on != self.active_low;
        if drives_high
            && self.record.is_some()
            && read(&self.request).is_ok_and(|is_on| is_on == on)
        {
            self.note(READS_BACK);
            self.record = None;
        } else if on {
            self.note(ON);
        }
        Ok(())
    }
}

pub enum InputRequest {
    Edges(File),
    /// The line has no interrupt.
    Levels(File),
}

impl InputRequest {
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

/// Sends a device's serial when the engine drops the device, so that it is opened again.
pub struct Ticket(pub u64, pub Sender<u64>);

impl Drop for Ticket {
    fn drop(&mut self) {
        self.1.send(self.0);
    }
}

pub struct EdgeLine {
    request: File,
    last_sequence: u32,
    /// After the request, so that the line is free by the time that it is asked for again.
    _ticket: Ticket,
}

impl EdgeLine {
    pub fn new(request: File, ticket: Ticket) -> Self {
        Self { request, last_sequence: 0, _ticket: ticket }
    }

    fn read_edges(&mut self) -> io::Result<Vec<InputEvent>> {
        let mut buffer = [0; EVENTS_PER_READ * size_of::<LineEdgeEvent>() / 8];
        let length = v2::read_event(&self.request, &mut buffer).map_err(io_error)?;
        let mut edges = Vec::new();
        let mut overflowed = false;
        for words in buffer[..length].chunks_exact(LineEdgeEvent::u64_size()) {
            let event = LineEdgeEvent::from_slice(words).map_err(io_error)?;
            overflowed |= event.line_seqno != self.last_sequence.wrapping_add(1);
            self.last_sequence = event.line_seqno;
            let active = event.kind == LineEdgeEventKind::RisingEdge as u32;
            edges.push(InputEvent::Edge { active, at: clock::from_monotonic(event.timestamp_ns) });
        }
        if overflowed {
            edges.push(InputEvent::Edge { active: read(&self.request)?, at: clock::now() });
        }
        Ok(edges)
    }
}

impl InputLine for EdgeLine {
    fn read(&mut self) -> DeviceResult<Vec<InputEvent>> {
        self.read_edges().during("read an input line")
    }
}

impl AsFd for EdgeLine {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.request.as_fd()
    }
}
