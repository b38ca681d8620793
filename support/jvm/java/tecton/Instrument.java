package tecton;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jacoco.core.instr.Instrumenter;
import org.jacoco.core.runtime.OfflineInstrumentationAccessGenerator;

/** Writes a jar's classes with JaCoCo's probes in them: {@code Instrument FROM TO}. */
public final class Instrument {
    private Instrument() {
    }

    /** Instruments one jar. */
    public static void main(String[] args) throws IOException {
        try (InputStream from = new BufferedInputStream(Files.newInputStream(Path.of(args[0])));
             OutputStream to = new BufferedOutputStream(Files.newOutputStream(Path.of(args[1])))) {
            new Instrumenter(new OfflineInstrumentationAccessGenerator()).instrumentAll(from, to, args[0]);
        }
    }
}
