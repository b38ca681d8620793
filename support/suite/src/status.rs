//! The statuses of trials. A shard that fails gives its status to its trial.

use crate::named::named_enum;

named_enum! {
    /// How a trial ended. Results hold it as text, since a worker of a later release may report a
    /// failure that this one does not know.
    pub enum TrialStatus {
        /// Every shard ran, and the trial has figures.
        Ok = "ok",
        /// It has not run to its end yet.
        Unfinished = "unfinished",
        /// The run was stopped while it was under way.
        Cancelled = "cancelled",

        /// A values file or a reference to mock data cannot be used.
        BadValues = "bad_values",
        /// The source tree or the mock data cannot be used.
        BadSource = "bad_source",
        /// The values could not be made into a suite.
        GenerationFailed = "generation_failed",

        /// The model's settings are wrong or incomplete.
        BadModel = "bad_model",
        /// The backend's key is missing, malformed or refused.
        BadKey = "bad_key",
        /// The backend wants payment.
        Billing = "billing",
        /// The backend refused the request.
        ModelRefused = "model_refused",
        /// The backend gave no answer.
        ModelUnavailable = "model_unavailable",
        /// The model did not finish within its deadline.
        ModelDeadline = "model_deadline",
        /// The model left too many components without a usable value.
        TooManyFallbacks = "too_many_fallbacks",
        /// An answer is not in the cache, and the run is offline.
        NotCached = "not_cached",
        /// The next request could pass the spending cap.
        SpendingCap = "spending_cap",
        /// No recording fits the arm.
        NoRecording = "no_recording",

        /// The worker's machine lacks something that the service needs.
        Missing = "missing",
        /// The worker cannot read the service's bundle.
        BadBundle = "bad_bundle",
        /// The service or a sidecar did not come up.
        StartFailed = "start_failed",
        /// A command that loads data failed.
        LoadFailed = "load_failed",
        /// A user could not log in.
        LoginFailed = "login_failed",
        /// A test cannot be sent.
        BadSuite = "bad_suite",
        /// The service needed more restarts than its descriptor allows.
        Unstable = "unstable",
        /// `reset = "writes"` was asked for, and the service's data could not be put back.
        ResetFailed = "reset_failed",
        /// The peer crashed, or sent nothing.
        PeerFailed = "peer_failed",
        /// The worker's disk is full.
        DiskFull = "disk_full",
        /// The worker's cache or runtime failed.
        WorkerFailed = "worker_failed",
        /// The worker died or froze.
        WorkerLost = "worker_lost",
        /// A shard's result is too large to send to the coordinator.
        ResultTooLarge = "result_too_large",

        /// JaCoCo gave no probes, or could not count them.
        CoverageFailed = "coverage_failed",
        /// The class files are not the ones that ran.
        ClassMismatch = "class_mismatch",
        /// A shard's stored files cannot be read.
        DamagedResult = "damaged_result",
    }
}
