//! A drawing as an SVG, PNG or PDF file.

use std::path::Path;

use resvg::tiny_skia::{Color, Pixmap, Transform};
use resvg::usvg::{self, Group, Node, Tree};

use crate::base::files::{check_writable, write_bytes};
use crate::{Error, Result};

/// The resolution that journals ask for.
const DOTS_PER_INCH: f32 = 300.0;
/// The unit of a parsed SVG is the pixel of CSS.
const CSS_PIXELS_PER_INCH: f32 = 96.0;
const INCHES_PER_METRE: f32 = 1.0 / 0.0254;

/// The kind of a picture's file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Picture {
    /// Vectors, with text in the reader's fonts.
    Svg,
    /// Pixels, 300 to an inch. The file states that resolution.
    Png,
    /// Vectors, with the font inside.
    Pdf,
}

impl Picture {
    /// The kind that the extension of `path` names. Without one, as for a pipe, it is SVG.
    ///
    /// # Errors
    /// For any other extension.
    pub fn of(path: &Path) -> Result<Self> {
        match path.extension().map(|name| name.to_string_lossy().to_lowercase()).as_deref() {
            None | Some("svg") => Ok(Self::Svg),
            Some("png") => Ok(Self::Png),
            Some("pdf") => Ok(Self::Pdf),
            Some(_) => Err(Error::input(format!(
                "`--plot` is {}, but must name an .svg, .png or .pdf file",
                path.display()
            ))),
        }
    }

    /// Finds what would go wrong in [`save`](Self::save), before the work is done.
    ///
    /// # Errors
    /// As [`of`](Self::of), and if the file cannot be written.
    pub fn check(path: &Path) -> Result<()> {
        Self::of(path).and_then(|_| check_writable(path))
    }

    /// Writes `svg`, from [`Plot::to_svg`](super::Plot::to_svg), as the kind of file that `path` names.
    ///
    /// # Errors
    /// As [`check`](Self::check) and [`encode`](Self::encode).
    pub fn save(svg: &str, path: &Path) -> Result<()> {
        Self::check(path)?;
        write_bytes(path, &Self::of(path)?.encode(svg)?)
    }

    /// Refuses text that this kind of file would have to draw, and cannot.
    pub(super) fn check_fonts(self, svg: &str) -> Result<()> {
        if self == Self::Svg { Ok(()) } else { typeset(svg).map(drop) }
    }

    /// The bytes of a file that shows `svg`. Latin, Greek and Cyrillic need no font on the machine.
    ///
    /// # Errors
    /// If `svg` is malformed, or has a character that no font of the machine can draw.
    pub fn encode(self, svg: &str) -> Result<Vec<u8>> {
        match self {
            Self::Svg => Ok(svg.into()),
            Self::Png => png(&typeset(svg)?),
            Self::Pdf => {
                let page = svg2pdf::PageOptions { dpi: CSS_PIXELS_PER_INCH };
                svg2pdf::to_pdf(&typeset(svg)?, Default::default(), page).map_err(undrawable)
            }
        }
    }
}

fn undrawable(why: impl std::fmt::Display) -> Error {
    Error::failure(format!("cannot draw the plot: {why}"))
}

fn png(tree: &Tree) -> Result<Vec<u8>> {
    let scale = DOTS_PER_INCH / CSS_PIXELS_PER_INCH;
    let [width, height] = [tree.size().width(), tree.size().height()].map(|x| (x * scale).round());
    let mut pixels =
        Pixmap::new(width as u32, height as u32).ok_or_else(|| undrawable("it is too large"))?;
    // On opaque paper the pixels need no division by their opacity, and the last row is never half covered.
    pixels.fill(Color::WHITE);
    resvg::render(tree, Transform::from_scale(scale, scale), &mut pixels.as_mut());

    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, pixels.width(), pixels.height());
    let per_metre = (DOTS_PER_INCH * INCHES_PER_METRE).round() as u32;
    let resolution =
        png::PixelDimensions { xppu: per_metre, yppu: per_metre, unit: png::Unit::Meter };
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_pixel_dims(Some(resolution));
    let mut writer = encoder.write_header().map_err(undrawable)?;
    writer.write_image_data(pixels.data()).and_then(|()| writer.finish()).map_err(undrawable)?;
    Ok(file)
}

/// The machine's fonts are opened only for what ours lacks, so that a plot looks the same everywhere.
fn typeset(svg: &str) -> Result<Tree> {
    let mut options = usvg::Options::default();
    // The condensed cut is as wide as the Helvetica that the page is laid out for.
    options.fontdb_mut().load_font_data(dejavu::sans_condensed::regular().to_vec());
    options.fontdb_mut().set_sans_serif_family("DejaVu Sans");
    let tree = Tree::from_str(svg, &options).map_err(undrawable)?;
    if missing_character(tree.root()).is_none() {
        return Ok(tree);
    }
    options.fontdb_mut().load_system_fonts();
    options.fontdb_mut().set_sans_serif_family("DejaVu Sans");
    let tree = Tree::from_str(svg, &options).map_err(undrawable)?;
    missing_character(tree.root()).map_or(Ok(tree), |text| {
        Err(Error::input(format!(
            "no font on this machine can draw {text:?}: install one, or plot to an .svg file"
        )))
    })
}

fn missing_character(group: &Group) -> Option<String> {
    group.children().iter().find_map(|node| match node {
        Node::Group(inner) => missing_character(inner),
        Node::Text(text) => {
            let mut glyphs = text.layouted().iter().flat_map(|span| &span.positioned_glyphs);
            glyphs.find(|glyph| glyph.id.0 == 0).map(|glyph| glyph.text.clone())
        }
        _ => None,
    })
}
