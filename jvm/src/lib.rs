//! JaCoCo, Maven and the JDK.
