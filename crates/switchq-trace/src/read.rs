//! The ways into a [`Trace`].

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::error::unreadable;
use crate::format::{Format, START};
use crate::gzip::Members;
use crate::sink::Sink;
use crate::trace::SECOND;
use crate::{ErrorKind, Options, Result, Trace, Watch, capture, text};

/// A download is sometimes gzipped twice. More layers are no honest file.
const MAX_LAYERS: usize = 2;

/// A source that fails once the work is cancelled.
struct Watched<'a, R>(R, &'a Watch);

impl<R: Read> Read for Watched<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1.check().map_err(io::Error::other)?;
        self.0.read(buffer)
    }
}

impl Trace {
    /// Reads the file at `path`, or standard input for `-`.
    ///
    /// # Errors
    /// [`ErrorKind::Io`] if it cannot be opened, and as [`read`](Self::read). The message has the path.
    pub fn open(path: impl AsRef<Path>, options: &Options) -> Result<Self> {
        let path = path.as_ref();
        let closed =
            |why: String| ErrorKind::Io.because(format!("cannot read {}: {why}", path.display()));
        let trace = match path.to_str() {
            Some("-") => Self::read(io::stdin(), options),
            _ if path.is_dir() => return Err(closed("it is a folder".into())),
            _ => Self::read(File::open(path).map_err(|error| closed(error.to_string()))?, options),
        };
        trace.map_err(|error| error.kind().because(format!("{}: {error}", path.display())))
    }

    /// Reads a capture or a text file, gzipped or not, in one pass.
    ///
    /// # Errors
    /// Any [`ErrorKind`]. The limits are 50 million packets, 100 days, sizes from 1 to 1e9 bytes,
    /// and lines of 1 MB.
    pub fn read(source: impl Read + Send, options: &Options) -> Result<Self> {
        options.check()?;
        options.watch.set_stage("reading the trace");
        let trace = Self::unpack(Box::new(Watched(source, &options.watch)), options);
        options.watch.check().map_err(|error| ErrorKind::Cancelled.because(error))?;
        trace
    }

    fn unpack<'a>(mut source: Box<dyn Read + Send + 'a>, options: &Options) -> Result<Self> {
        let mut sink = Sink::new(options);
        for layers in 0..=MAX_LAYERS {
            // A pipe may give fewer bytes at a time than a mark has.
            let mut start = Vec::new();
            source.by_ref().take(START as u64).read_to_end(&mut start).map_err(unreadable)?;
            let format = Format::of(&start)?;
            source = Box::new(io::Cursor::new(start).chain(source));
            match format {
                Format::Gzip => {
                    source = Box::new(Members::new(source));
                    continue;
                }
                Format::Capture => capture::read(source, &mut sink)?,
                Format::Text => text::read(source, &mut sink)?,
            }
            if layers > 0 {
                sink.trace.reading.format += ", gzipped";
            }
            return sink.finish();
        }
        Err(ErrorKind::Format.because("it is compressed many times over: unpack it with `gzip -d`"))
    }

    /// A trace of packets at these `seconds`, in rising order, with these `bytes` if they are known.
    ///
    /// # Errors
    /// [`ErrorKind::Invalid`] unless there is one size for each time; [`ErrorKind::Data`] for a time
    /// that is not finite or out of order, and beyond the limits of [`read`](Self::read).
    ///
    /// ```
    /// let trace = switchq_trace::Trace::from_packets(&[2.0, 2.5], Some(&[64, 1500]))?;
    /// assert_eq!(trace.iter().last(), Some((0.5, Some(1500))));
    /// # Ok::<(), switchq_trace::Error>(())
    /// ```
    pub fn from_packets(seconds: &[f64], bytes: Option<&[u32]>) -> Result<Self> {
        if let Some(sizes) = bytes.map(<[u32]>::len).filter(|&sizes| sizes != seconds.len()) {
            let message = format!("there are {} times, but {sizes} sizes", seconds.len());
            return Err(ErrorKind::Invalid.because(message));
        }
        let options = Options::default();
        let mut sink = Sink::new(&options);
        (sink.trace.reading.format, sink.is_file) = ("arrays".into(), false);
        for (n, &time) in seconds.iter().enumerate() {
            let place = || format!("index {n}");
            if !time.is_finite() {
                sink.bad_row(&place(), &format!("the time is {time}, but must be finite"))?;
            }
            // The first time keeps its fraction, which shows how the floats were rounded.
            let picoseconds = |seconds: f64| (seconds * SECOND as f64).round() as i128;
            let picoseconds =
                picoseconds(time - seconds[0]).saturating_add(picoseconds(seconds[0].fract()));
            sink.packet(place, picoseconds, bytes.map(|bytes| bytes[n].into()))?;
        }
        sink.finish()
    }

    /// A size distribution, from pairs of bytes and weight.
    ///
    /// # Errors
    /// [`ErrorKind::Data`] for a size outside 1 to 1e9, a weight outside 0 to 1e200, or no weight.
    pub fn from_sizes(weights: impl IntoIterator<Item = (u32, f64)>) -> Result<Self> {
        let options = Options::default();
        let mut sink = Sink::new(&options);
        (sink.trace.reading.format, sink.is_file) = ("arrays".into(), false);
        for (n, (bytes, weight)) in weights.into_iter().enumerate() {
            sink.weight(|| format!("index {n}"), bytes.into(), weight)?;
        }
        sink.finish()
    }
}
