//! JaCoCo's execution data: which probes fired in which class, as in an `.exec` file.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::Path;

pub(crate) const HEADER: [u8; 5] = [0x01, 0xC0, 0xC0, 0x10, 0x07];
const SESSION: u8 = 0x10;
const CLASS: u8 = 0x11;
const DONE: u8 = 0x20;

/// Why bytes are not JaCoCo's execution data.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ExecError {
    /// They do not start with JaCoCo's header, in the format that we know.
    #[error("not JaCoCo execution data of format 0x1007")]
    Header,
    /// They end in the middle.
    #[error("JaCoCo's execution data is cut short")]
    Truncated,
    /// A block has a type that the format lacks, or an impossible length.
    #[error("JaCoCo's execution data has a malformed block of type {kind:#04x}")]
    Block {
        /// The block's first byte.
        kind: u8,
    },
    /// One class id comes with two names or probe counts.
    #[error(
        "JaCoCo's execution data for {class} disagrees with earlier data for the same class id"
    )]
    Conflict {
        /// The class.
        class: String,
    },
    /// The file or socket failed.
    #[error("cannot read JaCoCo's execution data: {0}")]
    Io(#[from] io::Error),
}

/// The probes that fired, by class.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Probes {
    /// Each session's block, as it came.
    sessions: BTreeSet<Vec<u8>>,
    classes: BTreeMap<u64, Class>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Class {
    /// Java's modified UTF-8, kept as bytes so that it is written back unchanged.
    name: Vec<u8>,
    count: u32,
    bits: Vec<u8>,
}

impl Probes {
    /// Reads an `.exec` file.
    pub fn read(path: &Path) -> Result<Self, ExecError> {
        Self::parse(&fs_err::read(path)?)
    }

    /// Parses the bytes of an `.exec` file.
    pub fn parse(mut bytes: &[u8]) -> Result<Self, ExecError> {
        if !bytes.starts_with(&HEADER) {
            return Err(ExecError::Header);
        }
        let mut probes = Self::default();
        while !bytes.is_empty() {
            if probes.take_block(&mut bytes)? {
                return Err(ExecError::Block { kind: DONE });
            }
        }
        Ok(probes)
    }

    /// Adds the probes that fired in `other`. The order of merging makes no difference.
    pub fn merge(&mut self, other: &Self) -> Result<(), ExecError> {
        self.sessions.extend(other.sessions.iter().cloned());
        (other.classes.iter()).try_for_each(|(&id, class)| self.add(id, class.clone()))
    }

    /// The number of probes that fired.
    pub fn fired(&self) -> u64 {
        let bits = self.classes.values().flat_map(|class| &class.bits);
        bits.map(|byte| u64::from(byte.count_ones())).sum()
    }

    /// Each probe that fired, as its class's id and its place in that class.
    pub fn iter(&self) -> impl Iterator<Item = (u64, u32)> {
        self.classes.iter().flat_map(|(&id, class)| {
            let has_fired = |&at: &u32| class.bits[at as usize / 8] >> (at % 8) & 1 == 1;
            (0..class.count).filter(has_fired).map(move |at| (id, at))
        })
    }

    /// The probes that fired here and not in `other`.
    pub fn without(&self, other: &Self) -> Self {
        let rest = |(&id, class): (&u64, &Class)| {
            let mut class = class.clone();
            let theirs = other.classes.get(&id).map_or(&[][..], |it| &it.bits);
            class
                .bits
                .iter_mut()
                .zip(theirs)
                .for_each(|(ours, theirs)| *ours &= !theirs);
            class
                .bits
                .iter()
                .any(|&byte| byte != 0)
                .then_some((id, class))
        };
        Self {
            sessions: BTreeSet::new(),
            classes: self.classes.iter().filter_map(rest).collect(),
        }
    }

    /// The name of each class, such as `shop.Cart`, with the probes of that class alone.
    pub fn by_class(&self) -> impl Iterator<Item = (String, Self)> {
        self.classes.iter().map(|(&id, class)| {
            let (sessions, classes) = (BTreeSet::new(), [(id, class.clone())].into());
            (
                String::from_utf8_lossy(&class.name).replace('/', "."),
                Self { sessions, classes },
            )
        })
    }

    /// Whether some class has probes both here and in `other`.
    pub fn shares_a_class_with(&self, other: &Self) -> bool {
        self.classes.keys().any(|id| other.classes.contains_key(id))
    }

    /// The bytes of an `.exec` file that JaCoCo's own tools read.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = HEADER.to_vec();
        bytes.extend(self.sessions.iter().flatten());
        for (id, class) in &self.classes {
            bytes.push(CLASS);
            bytes.extend(id.to_be_bytes());
            bytes.extend((class.name.len() as u16).to_be_bytes());
            bytes.extend(&class.name);
            let mut count = class.count;
            while count >= 0x80 {
                bytes.push(count as u8 | 0x80);
                count >>= 7;
            }
            bytes.push(count as u8);
            bytes.extend(&class.bits);
        }
        bytes
    }

    /// Writes an `.exec` file.
    pub fn write(&self, path: &Path) -> io::Result<()> {
        tecton_suite::file::write(path, self.to_bytes())
    }

    /// Takes one block off `bytes`, and tells whether it was the one that ends a dump.
    /// After an error, `bytes` is as it was.
    pub(crate) fn take_block(&mut self, bytes: &mut &[u8]) -> Result<bool, ExecError> {
        let mut rest = *bytes;
        let [kind] = array(&mut rest)?;
        match kind {
            DONE => {}
            SESSION => {
                text(&mut rest)?;
                take(&mut rest, 16)?;
                self.sessions
                    .insert(bytes[..bytes.len() - rest.len()].to_vec());
            }
            CLASS => {
                let id = u64::from_be_bytes(array(&mut rest)?);
                let name = text(&mut rest)?.to_vec();
                let count = varint(&mut rest)?;
                let bits = take(&mut rest, count.div_ceil(8) as usize)?.to_vec();
                self.add(id, Class { name, count, bits })?;
            }
            _ if kind == HEADER[0] => {
                if take(&mut rest, 4)? != &HEADER[1..] {
                    return Err(ExecError::Header);
                }
            }
            _ => return Err(ExecError::Block { kind }),
        }
        *bytes = rest;
        Ok(kind == DONE)
    }

    fn add(&mut self, id: u64, class: Class) -> Result<(), ExecError> {
        let Some(known) = self.classes.get_mut(&id) else {
            self.classes.insert(id, class);
            return Ok(());
        };
        if (&known.name, known.count) != (&class.name, class.count) {
            let class = String::from_utf8_lossy(&class.name).replace('/', ".");
            return Err(ExecError::Conflict { class });
        }
        for (ours, theirs) in known.bits.iter_mut().zip(class.bits) {
            *ours |= theirs;
        }
        Ok(())
    }
}

fn take<'a>(bytes: &mut &'a [u8], count: usize) -> Result<&'a [u8], ExecError> {
    bytes.split_off(..count).ok_or(ExecError::Truncated)
}

fn array<const N: usize>(bytes: &mut &[u8]) -> Result<[u8; N], ExecError> {
    let (first, rest) = bytes.split_first_chunk().ok_or(ExecError::Truncated)?;
    *bytes = rest;
    Ok(*first)
}

fn text<'a>(bytes: &mut &'a [u8]) -> Result<&'a [u8], ExecError> {
    let length = u16::from_be_bytes(array(bytes)?);
    take(bytes, length.into())
}

fn varint(bytes: &mut &[u8]) -> Result<u32, ExecError> {
    let mut value = 0;
    for shift in [0, 7, 14, 21] {
        let [group] = array(bytes)?;
        value |= u32::from(group & 0x7F) << shift;
        if group < 0x80 {
            return Ok(value);
        }
    }
    Err(ExecError::Block { kind: CLASS })
}
