//! Writes CSV that is safe to open in a spreadsheet.

use std::io::Write;

use anyhow::Result;

use crate::formula;

pub struct SheetWriter<W: Write>(csv::Writer<W>);

impl<W: Write> SheetWriter<W> {
    pub fn new(mut output: W, delimiter: u8) -> Result<Self> {
        // Without the mark, Excel reads UTF-8 in the system's code page.
        output.write_all("\u{feff}".as_bytes())?;
        Ok(Self::without_mark(output, delimiter))
    }

    /// For rows that go into a file which is begun elsewhere.
    pub fn without_mark(output: W, delimiter: u8) -> Self {
        // Quoting every text keeps `a;=1` one cell in a spreadsheet that expects another delimiter.
        let mut builder = csv::WriterBuilder::new();
        builder.delimiter(delimiter).quote_style(csv::QuoteStyle::NonNumeric).flexible(true);
        Self(builder.from_writer(output))
    }

    pub fn write(&mut self, cells: impl IntoIterator<Item = impl AsRef<str>>) -> Result<()> {
        for cell in cells {
            self.0.write_field(formula::guard(cell.as_ref()).as_bytes())?;
        }
        Ok(self.0.write_record(None::<&[u8]>)?)
    }

    pub fn flush(&mut self) -> Result<()> {
        Ok(self.0.flush()?)
    }
}
