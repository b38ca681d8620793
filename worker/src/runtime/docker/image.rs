//! Which image a program runs in. Images are never pulled: a run should not change under a tag.

use bollard::Docker;
use bollard::errors::Error;
use bollard::query_parameters::ListImagesOptions;
use tecton_service::{JavaRange, Missing};

/// Images that hold a JRE and have its release at the start of their tag, the preferred first.
const JRE_IMAGES: [&str; 2] = ["tecton-jre", "eclipse-temurin"];

pub(super) async fn choose(
    engine: &Docker,
    program: &str,
    image: Option<&str>,
    java: Option<JavaRange>,
) -> Result<String, Missing> {
    let failed = |cause: Error| {
        Missing::new(
            format!("an answer from Docker ({cause})"),
            "see the engine's log",
        )
    };
    match (image, java) {
        (Some(image), _) => match engine.inspect_image(image).await {
            Ok(_) => Ok(image.to_owned()),
            Err(Error::DockerResponseServerError {
                status_code: 404, ..
            }) => Err(Missing::new(
                format!("the image `{image}`, for {program}"),
                format!("build it, or run `docker pull {image}`"),
            )),
            Err(cause) => Err(failed(cause)),
        },
        (None, Some(range)) => {
            let images = engine
                .list_images(None::<ListImagesOptions>)
                .await
                .map_err(failed)?;
            jre(images.iter().flat_map(|image| &image.repo_tags), range)
                .ok_or_else(|| no_jre(range))
        }
        (None, None) => Err(Missing::new(
            format!("an image to run {program} in"),
            "name one as its `image`, or use `--runtime process`",
        )),
    }
}

/// The oldest release that will do, since old services fare worst on new ones.
fn jre<'a>(tags: impl Iterator<Item = &'a String>, range: JavaRange) -> Option<String> {
    let ranked = tags.filter_map(|tag| {
        let (name, version) = tag.rsplit_once(':')?;
        let preference = JRE_IMAGES
            .iter()
            .position(|known| name.rsplit('/').next() == Some(known))?;
        let release: u32 = version
            .split(|c: char| !c.is_ascii_digit())
            .next()?
            .parse()
            .ok()?;
        (range.min..=range.max.unwrap_or(u32::MAX))
            .contains(&release)
            .then_some((preference, release, tag))
    });
    ranked.min().map(|(.., tag)| tag.clone())
}

fn no_jre(JavaRange { min, max }: JavaRange) -> Missing {
    let wanted = max.map_or(format!("{min} or later"), |max| format!("{min} to {max}"));
    let release = min.max(max.unwrap_or(17).min(17));
    Missing::new(
        format!("a JRE image of Java {wanted}"),
        format!(
            "run `docker pull eclipse-temurin:{release}-jre`, or make one from a local JDK with `scripts/jre-image`"
        ),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_jre_is_the_oldest_in_range_and_ours_before_others() {
        let tags = [
            "tecton-jre:25",
            "tecton-jre:17",
            "eclipse-temurin:11-jre",
            "mariadb:11",
        ]
        .map(String::from);
        let choice = |min, max| jre(tags.iter(), JavaRange { min, max });
        assert_eq!(choice(8, None).unwrap(), "tecton-jre:17");
        assert_eq!(choice(21, None).unwrap(), "tecton-jre:25");
        assert_eq!(choice(8, Some(11)).unwrap(), "eclipse-temurin:11-jre");
        assert_eq!(choice(8, Some(8)), None);
    }
}
