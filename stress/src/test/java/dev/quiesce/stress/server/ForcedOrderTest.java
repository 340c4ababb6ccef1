package dev.quiesce.stress.server;

import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.contract.Eventually;
import dev.quiesce.stress.twin.Edit;
import dev.quiesce.stress.twin.Patch;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Plays each {@link ForcedOrder} on the real classes, and on its twin. */
class ForcedOrderTest {
    /** Ten sweeps' worth. A twin never gets there, however slow the machine. */
    private static final Duration BRIEFLY = Duration.ofMillis(200);

    @TempDir
    Path directory;

    @ParameterizedTest
    @EnumSource
    void theLibraryWithstandsIt(ForcedOrder order) throws Exception {
        assertEnds(ForcedOrder.HELD, order, Eventually.PATIENCE, order.pause);
    }

    @ParameterizedTest
    @EnumSource
    void itsTwinDoesNot(ForcedOrder order) throws Exception {
        assertEnds(ForcedOrder.BROKE, order, BRIEFLY, order.pause, order.twin);
    }

    private void assertEnds(String verdict, ForcedOrder order, Duration patience, Edit... edits)
            throws IOException, InterruptedException {
        try (Patch patch = Patch.of(List.of(edits))) {
            String output = new ChildJvm(directory)
                    .with(patch)
                    .with("-Dquiesce.fence=full", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC")
                    .start(ForcedOrder.class, order.name(), patience.toString())
                    .output();
            assertTrue(output.startsWith(verdict), output);
        }
    }
}
