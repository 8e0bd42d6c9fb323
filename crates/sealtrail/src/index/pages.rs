//! A file whose every page carries a tag under the log's secret, so that a torn or forged page
//! is never believed. It starts with a random nonce that ties its pages to it.

use std::borrow::Cow;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use hmac::{Hmac, Mac};
use sealtrail_proof::Secret;
use sha2::Sha256;

use crate::error::{Error, IoContext, Result};
use crate::{disk, random};

pub(super) const PAGE: usize = 4096;
const TAG: usize = 16;
const NONCE: usize = 16;

/// The pages that a process keeps in memory: 48 MiB.
const MOST_KEPT: usize = 12 << 10;
static KEPT: AtomicUsize = AtomicUsize::new(0);

/// Pages to a shelf. A shelf is made when it is first needed, so opening a large file is free.
const SHELF: usize = 256;
type Shelf = OnceLock<Box<[OnceLock<Box<[u8]>>]>>;

struct Tagger(Hmac<Sha256>);

impl Tagger {
    fn new(secret: &Secret, nonce: &[u8]) -> Result<Tagger> {
        let key = secret.derive(&format!("index 1 {}", hex::encode(nonce)));
        Hmac::new_from_slice(&key).map(Tagger).map_err(|_| Error::IndexDamaged)
    }

    fn over(&self, number: u64, is_last: bool, page: &[u8]) -> Hmac<Sha256> {
        let place = number << 1 | u64::from(is_last);
        self.0.clone().chain_update(place.to_le_bytes()).chain_update(page)
    }
}

pub(super) struct PageWriter<'a> {
    file: BufWriter<File>,
    path: &'a Path,
    tagger: Tagger,
    page: Vec<u8>,
    pages: u64,
}

impl<'a> PageWriter<'a> {
    pub(super) fn create(path: &'a Path, secret: &Secret) -> Result<PageWriter<'a>> {
        let mut nonce = [0; NONCE];
        random::fill(&mut nonce)?;
        let mut file =
            BufWriter::with_capacity(64 << 10, File::create_new(path).during("write", path)?);
        file.write_all(&nonce).during("write", path)?;
        let tagger = Tagger::new(secret, &nonce)?;
        Ok(PageWriter { file, path, tagger, page: Vec::with_capacity(PAGE), pages: 0 })
    }

    pub(super) fn position(&self) -> u64 {
        self.pages * PAGE as u64 + self.page.len() as u64
    }

    #[inline]
    pub(super) fn write(&mut self, mut bytes: &[u8]) -> Result<()> {
        while let Some((fits, rest)) = bytes.split_at_checked(PAGE - self.page.len()) {
            self.page.extend_from_slice(fits);
            self.end_page(false)?;
            bytes = rest;
        }
        self.page.extend_from_slice(bytes);
        Ok(())
    }

    /// Ends the file with a page that holds `head`. Nothing is synced: the index is a cache.
    pub(super) fn finish(mut self, head: &[u8]) -> Result<()> {
        self.end_page(false)?;
        self.page.extend_from_slice(head);
        self.end_page(true)?;
        self.file.flush().during("write", self.path)
    }

    fn end_page(&mut self, is_last: bool) -> Result<()> {
        self.page.resize(PAGE, 0);
        let tag = self.tagger.over(self.pages, is_last, &self.page).finalize().into_bytes();
        let written =
            self.file.write_all(&self.page).and_then(|()| self.file.write_all(&tag[..TAG]));
        self.page.clear();
        self.pages += 1;
        written.during("write", self.path)
    }
}

pub(super) struct Pages {
    file: File,
    tagger: Tagger,
    count: u64,
    shelves: Vec<Shelf>,
    kept: AtomicUsize,
}

impl Pages {
    /// Opens a file and gives its last page.
    pub(super) fn open(path: &Path, secret: &Secret) -> Result<(Pages, Vec<u8>)> {
        let (file, mut nonce) = (File::open(path).during("read", path)?, [0; NONCE]);
        let count = file.metadata().during("read", path)?.len() / (PAGE + TAG) as u64;
        disk::read_exact_at(&file, 0, &mut nonce).map_err(|_| Error::IndexDamaged)?;
        let tagger = Tagger::new(secret, &nonce)?;
        let mut pages = Pages { file, tagger, count, shelves: Vec::new(), kept: 0.into() };
        let head = pages.load(count.checked_sub(1).ok_or(Error::IndexDamaged)?)?;
        pages.shelves.resize_with(count as usize / SHELF + 1, Shelf::new);
        Ok((pages, head))
    }

    fn load(&self, number: u64) -> Result<Vec<u8>> {
        let mut page = vec![0; PAGE + TAG];
        let offset = NONCE as u64 + number * page.len() as u64;
        disk::read_exact_at(&self.file, offset, &mut page).map_err(|_| Error::IndexDamaged)?;
        let mac = self.tagger.over(number, number + 1 == self.count, &page[..PAGE]);
        mac.verify_truncated_left(&page[PAGE..]).map_err(|_| Error::IndexDamaged)?;
        page.truncate(PAGE);
        Ok(page)
    }

    /// Bytes that lie within one page, which is kept for the next look-up while there is room.
    #[inline]
    pub(super) fn peek<const N: usize>(&self, offset: u64) -> Result<[u8; N]> {
        let page = self.page((offset / PAGE as u64) as usize, true)?;
        page[offset as usize % PAGE..].first_chunk().copied().ok_or(Error::IndexDamaged)
    }

    /// A page from memory, or from the file. It stays in memory if it `is_popular` and there is room.
    #[inline]
    pub(super) fn page(&self, number: usize, is_popular: bool) -> Result<Cow<'_, [u8]>> {
        let shelf = self.shelves.get(number / SHELF).ok_or(Error::IndexDamaged)?;
        let slot =
            &shelf.get_or_init(|| (0..SHELF).map(|_| OnceLock::new()).collect())[number % SHELF];
        if let Some(page) = slot.get() {
            return Ok(Cow::Borrowed(page));
        }
        let page = self.load(number as u64)?;
        if !is_popular || KEPT.load(Relaxed) >= MOST_KEPT {
            return Ok(Cow::Owned(page));
        }
        KEPT.fetch_add(1, Relaxed);
        self.kept.fetch_add(1, Relaxed);
        Ok(Cow::Borrowed(slot.get_or_init(|| page.into())))
    }

    /// Any stretch, read afresh.
    pub(super) fn read(&self, bytes: std::ops::Range<u64>) -> Result<Vec<u8>> {
        let (mut out, mut next) = (Vec::new(), bytes.start);
        while next < bytes.end {
            let start = next as usize % PAGE;
            let len = (bytes.end - next).min((PAGE - start) as u64);
            out.extend_from_slice(&self.load(next / PAGE as u64)?[start..start + len as usize]);
            next += len;
        }
        Ok(out)
    }
}

impl Drop for Pages {
    fn drop(&mut self) {
        KEPT.fetch_sub(*self.kept.get_mut(), Relaxed);
    }
}
