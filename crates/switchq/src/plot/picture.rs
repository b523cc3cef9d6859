//! A drawing as an SVG, PNG or PDF file.

use std::path::Path;

use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{self, Group, Node, Tree};

use crate::base::files::{check_writable, write_bytes};
use crate::{Error, Result};

/// About 300 dots per inch at the drawing's own size, as journals ask.
const PNG_SCALE: f32 = 3.0;

/// The kind of a picture's file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Picture {
    /// Vectors, with text in the reader's fonts.
    Svg,
    /// Pixels, three to each of the SVG's.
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

    /// The bytes of a file that shows `svg`. Latin, Greek and Cyrillic need no font on the machine.
    ///
    /// # Errors
    /// If `svg` is malformed, or has a character that no font of the machine can draw.
    pub fn encode(self, svg: &str) -> Result<Vec<u8>> {
        match self {
            Self::Svg => Ok(svg.into()),
            Self::Png => png(&typeset(svg)?),
            Self::Pdf => svg2pdf::to_pdf(&typeset(svg)?, Default::default(), Default::default())
                .map_err(undrawable),
        }
    }
}

pub(super) fn undrawable(why: impl std::fmt::Display) -> Error {
    Error::failure(format!("cannot draw the plot: {why}"))
}

fn png(tree: &Tree) -> Result<Vec<u8>> {
    let size = tree.size().to_int_size().scale_by(PNG_SCALE);
    let mut pixels = size
        .and_then(|size| Pixmap::new(size.width(), size.height()))
        .ok_or_else(|| undrawable("it is too large"))?;
    resvg::render(tree, Transform::from_scale(PNG_SCALE, PNG_SCALE), &mut pixels.as_mut());
    pixels.encode_png().map_err(undrawable)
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
