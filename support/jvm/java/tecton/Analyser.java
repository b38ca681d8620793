package tecton;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jacoco.core.analysis.Analyzer;
import org.jacoco.core.analysis.CoverageBuilder;
import org.jacoco.core.analysis.IClassCoverage;
import org.jacoco.core.analysis.ICoverageNode;
import org.jacoco.core.tools.ExecFileLoader;
import org.jacoco.report.FileMultiReportOutput;
import org.jacoco.report.IReportVisitor;
import org.jacoco.report.InputStreamSourceFileLocator;
import org.jacoco.report.html.HTMLFormatter;

/**
 * Counts coverage with JaCoCo, one request after another, until its input closes.
 *
 * <p>A request is a byte that counts its fields, then each field behind a four-byte length: the
 * path of the classes, the execution data and, where annotated source is wanted, a title, a source
 * folder and an output folder. The answer is {@code class} and {@code mismatch} lines, and last a
 * {@code total} or {@code error} line.
 */
public final class Analyser {
  private Analyser() {}

  /** Serves the requests on standard input. */
  public static void main(String[] args) throws IOException {
    DataInputStream in = new DataInputStream(System.in);
    PrintWriter out = new PrintWriter(System.out, false, UTF_8);
    for (int count = in.read(); count > 0; count = in.read()) {
      List<byte[]> fields = new ArrayList<>();
      while (fields.size() < count) {
        fields.add(in.readNBytes(in.readInt()));
      }
      try {
        answer(fields, out);
      } catch (IOException | RuntimeException error) {
        String cause = error.getCause() == null ? "" : " " + error.getCause();
        out.println(("error " + error + cause).replaceAll("\\R", " "));
      }
      out.flush();
    }
  }

  private static void answer(List<byte[]> fields, PrintWriter out) throws IOException {
    ExecFileLoader probes = new ExecFileLoader();
    probes.load(new ByteArrayInputStream(fields.get(1)));
    CoverageBuilder coverage = new CoverageBuilder();
    new Analyzer(probes.getExecutionDataStore(), coverage).analyzeAll(file(fields.get(0)));
    for (IClassCoverage each : coverage.getClasses()) {
      String name = each.getName().replace('/', '.');
      if (each.isNoMatch()) {
        out.println("mismatch " + name);
      } else if (each.containsCode()) {
        out.println("class " + counters(each) + name);
      }
    }
    if (fields.size() > 2) {
      IReportVisitor pages =
          new HTMLFormatter().createVisitor(new FileMultiReportOutput(file(fields.get(4))));
      pages.visitInfo(List.of(), probes.getExecutionDataStore().getContents());
      pages.visitBundle(
          coverage.getBundle(new String(fields.get(2), UTF_8)), new Sources(file(fields.get(3))));
      pages.visitEnd();
    }
    out.println("total " + counters(coverage.getBundle("all")));
  }

  private static File file(byte[] field) {
    return new File(new String(field, UTF_8));
  }

  private static String counters(ICoverageNode node) {
    return Stream.of(node.getLineCounter(), node.getBranchCounter(), node.getMethodCounter())
        .map(counter -> counter.getCoveredCount() + " " + counter.getTotalCount() + " ")
        .collect(Collectors.joining());
  }

  /** Finds a file by its package and name anywhere in a tree, which may hold many modules. */
  private static final class Sources extends InputStreamSourceFileLocator {
    private final Map<String, List<Path>> byName;

    Sources(File tree) throws IOException {
      super("UTF-8", 4);
      try (Stream<Path> paths = Files.walk(tree.toPath().toRealPath())) {
        byName =
            paths
                .filter(Files::isRegularFile)
                .sorted()
                .collect(Collectors.groupingBy(path -> path.getFileName().toString()));
      }
    }

    @Override
    protected InputStream getSourceStream(String wanted) throws IOException {
      for (Path path : byName.getOrDefault(new File(wanted).getName(), List.of())) {
        if (path.endsWith(wanted)) {
          return Files.newInputStream(path);
        }
      }
      return null;
    }
  }
}
