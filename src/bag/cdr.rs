//! The plain CDR encoding of ROS 2 messages. Every read is `None` past the end.

pub struct Cdr<'a> {
    /// What follows the four bytes that name the encoding. Alignment counts from here.
    body: &'a [u8],
    at: usize,
    is_little_endian: bool,
}

impl<'a> Cdr<'a> {
    pub fn new(message: &'a [u8]) -> Option<Self> {
        let [0, order @ (0 | 1), _, _, body @ ..] = message else { return None };
        Some(Self { body, at: 0, is_little_endian: *order == 1 })
    }

    fn take(&mut self, length: usize) -> Option<&'a [u8]> {
        let bytes = self.body.get(self.at..)?.get(..length)?;
        self.at += length;
        Some(bytes)
    }

    /// An aligned number's bytes, the least significant first.
    fn number<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.at = self.at.next_multiple_of(N);
        let mut bytes: [u8; N] = self.take(N)?.try_into().ok()?;
        if !self.is_little_endian {
            bytes.reverse();
        }
        Some(bytes)
    }

    pub fn u8(&mut self) -> Option<u8> {
        self.number().map(u8::from_le_bytes)
    }

    pub fn u64(&mut self) -> Option<u64> {
        self.number().map(u64::from_le_bytes)
    }

    pub fn u32(&mut self) -> Option<u32> {
        self.number().map(u32::from_le_bytes)
    }

    pub fn f32(&mut self) -> Option<f32> {
        self.number().map(f32::from_le_bytes)
    }

    pub fn f64(&mut self) -> Option<f64> {
        self.number().map(f64::from_le_bytes)
    }

    /// So many doubles, none of them absurd.
    pub fn plausible<const N: usize>(&mut self) -> Option<[f64; N]> {
        let mut values = [0.0; N];
        for value in &mut values {
            *value = self.f64().filter(|value| value.abs() < 1e8)?;
        }
        Some(values)
    }

    pub fn bytes(&mut self) -> Option<&'a [u8]> {
        let length = self.u32()? as usize;
        self.take(length)
    }

    pub fn string(&mut self) -> Option<String> {
        Some(String::from_utf8_lossy(self.bytes()?).trim_end_matches('\0').into())
    }

    /// Grows only as items are read, so a false length cannot exhaust memory.
    pub fn sequence<T>(&mut self, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.u32()?).map(|_| item(self)).collect()
    }
}
