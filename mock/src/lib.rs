//! Providers that take values from a service's mock data and source code.
//!
//! Only the interface is here so far: no file is read, and asking for one is an error.
#![allow(missing_docs)]

use std::path::Path;

use serde_json::Value;
use tecton_generator::{Component, Operation, Random, Reference};

#[derive(Debug, thiserror::Error)]
#[error("this build cannot read source trees yet")]
pub struct ScanError;

pub struct Mined;

impl Mined {
    pub fn scan(paths: &[impl AsRef<Path>]) -> Result<Self, ScanError> {
        paths.is_empty().then_some(Self).ok_or(ScanError)
    }

    pub fn provider(&self) -> Random {
        Random
    }
}

pub struct MockData;

impl MockData {
    pub fn scan(paths: &[impl AsRef<Path>]) -> Result<Self, ScanError> {
        paths.is_empty().then_some(Self).ok_or(ScanError)
    }

    pub fn provider(&self) -> Random {
        Random
    }

    pub fn is_empty(&self) -> bool {
        true
    }

    pub fn warnings(&self) -> &[String] {
        &[]
    }

    pub fn resolve(&self, _: &Reference) -> Option<Vec<Value>> {
        None
    }

    pub fn column(&self, _: &str) -> Option<Reference> {
        None
    }

    pub fn find(&self, _: &Value, _: &Operation, _: &Component) -> Option<Reference> {
        None
    }

    pub fn quotes(&self, _: &str) -> bool {
        false
    }

    pub fn sample(&self, _: &Operation, _: &[&Component], _: usize) -> String {
        String::new()
    }
}
