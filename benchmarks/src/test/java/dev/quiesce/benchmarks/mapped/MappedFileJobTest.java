package dev.quiesce.benchmarks.mapped;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.quiesce.benchmarks.results.MappedRun;
import dev.quiesce.benchmarks.suite.Subject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class MappedFileJobTest {
    private Path file;

    @BeforeEach
    void writeFile(@TempDir Path folder) throws IOException {
        byte[] content = new byte[3 * 4096 + 13];
        new Random(1).nextBytes(content);
        file = Files.write(folder.resolve("pages.bin"), content);
    }

    static List<String> strategies() {
        return Subject.strategies().stream().map(Subject::name).toList();
    }

    @ParameterizedTest
    @MethodSource("strategies")
    void everyChecksumIsRightAndEveryMappingIsReallyUnmapped(String strategy) throws Exception {
        MappedRun run = new MappedFileJob(file).run(strategy, 2, Duration.ofMillis(50));
        assertTrue(run.clean() && run.reads() > 0 && run.swaps() > 0 && run.peakMappings() >= 2, run.toString());
        Path maps = Path.of("/proc/self/maps");
        assumeTrue(Files.exists(maps));
        assertFalse(Files.readString(maps).contains(file.toString()));
    }

    @Test
    void pagesThatDifferAreCountedAsWrong() throws Exception {
        MappedFileJob job = new MappedFileJob(file);
        Files.write(file, new byte[(int) Files.size(file)]);
        MappedRun run = job.run("rcu", 1, Duration.ZERO);
        assertEquals(run.reads(), run.wrongChecksums());
        assertFalse(run.clean());
    }
}
