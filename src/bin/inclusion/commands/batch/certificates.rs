//! Where the certificates of a batch go.

use std::path::PathBuf;

use tempfile::TempDir;

use crate::arguments::Batch;
use crate::output::console::Failure;

pub enum CertificateFolder {
    Kept(PathBuf),
    Passing(TempDir),
}

impl CertificateFolder {
    /// `None` if the batch certifies nothing.
    pub fn of(batch: &Batch) -> Result<Option<Self>, Failure> {
        if let Some(path) = &batch.certificates {
            std::fs::create_dir_all(path)
                .and_then(|()| tempfile::tempfile_in(path))
                .map_err(|cause| Failure::of_file(path, "create", cause))?;
            return Ok(Some(Self::Kept(path.clone())));
        }
        let folder = batch.certify.then(tempfile::tempdir).transpose();
        let folder =
            folder.map_err(|cause| Failure::of_file(&std::env::temp_dir(), "write", cause))?;
        Ok(folder.map(Self::Passing))
    }

    /// The certificate for this line of the table.
    pub fn path(&self, line: u64) -> PathBuf {
        match self {
            Self::Kept(folder) => folder.join(format!("{line}.cert.gz")),
            Self::Passing(folder) => folder.path().join(format!("{line}.cert")),
        }
    }

    pub fn is_kept(&self) -> bool {
        matches!(self, Self::Kept(_))
    }
}
