//! The passes over one suite: one that traces it, those of the search, and the proof.

use tecton_suite::{Annotations, Test};
use tecton_worker::{Pass, Runner, ShardError};
use tokio_util::sync::CancellationToken;

use super::goal::{self, Goals};
use super::search::{self, Chosen};
use crate::revived::Revived;

/// One suite that is being distilled.
pub struct Job<'a> {
    pub name: &'a str,
    pub service: &'a Revived,
    pub tests: &'a [Test],
    pub annotations: &'a Annotations,
    pub cancel: &'a CancellationToken,
}

impl Job<'_> {
    /// Few tests that achieve a trial's `goals`, and their pass on a new instance.
    pub async fn run(
        &self,
        runner: &mut Runner,
        mut goals: Goals,
        tries: u32,
    ) -> Result<(Vec<Test>, Pass), ShardError> {
        let Self {
            name,
            annotations,
            cancel,
            ..
        } = *self;
        tracing::info!(
            "{name}: sending all {} tests, to see what each does",
            self.tests.len()
        );
        let traced = goal::by_test(
            self.tests,
            &runner.trace(self.tests, annotations, cancel).await?,
            &self.service.own,
        );
        // What no test achieved comes with start-up and the logins, or does not come twice.
        goals = traced
            .iter()
            .flat_map(|it| it.goals.intersection(&goals))
            .cloned()
            .collect();
        loop {
            let (mut wanted, may_reset) = (goals.clone(), runner.keeps_instances());
            let mut is_news = may_reset;
            let send = async |chosen: &Chosen| {
                tracing::info!("{name}: trying {} tests", chosen.len());
                match runner
                    .run(&self.pick(chosen), annotations, cancel, |_| ())
                    .await
                {
                    Err(ShardError::Unstable { .. } | ShardError::Login(_)) => Ok(Goals::new()),
                    Err(error) => Err(error),
                    Ok(pass) => {
                        if let Some(cause) = pass
                            .resets
                            .fallback
                            .filter(|_| std::mem::take(&mut is_news))
                        {
                            tracing::info!("{name}: each try takes a restart: {cause}");
                        }
                        Ok(goal::of_result(&pass.result, &self.service.own))
                    }
                }
            };
            let tests = self.pick(&search::search(&traced, &mut wanted, tries, send).await?);
            tracing::info!("{name}: proving {} tests on a new instance", tests.len());
            let proof = runner.run_restarted(&tests, annotations, cancel).await?;
            if !may_reset || goals.is_subset(&goal::of_result(&proof.result, &self.service.own)) {
                return Ok((tests, proof));
            }
            tracing::info!("{name}: they fall short, so the search is done again with restarts");
            runner.give_up(String::new()).await;
        }
    }

    fn pick(&self, chosen: &Chosen) -> Vec<Test> {
        chosen.iter().map(|&at| self.tests[at].clone()).collect()
    }
}
