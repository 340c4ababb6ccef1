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
        String output = play(order, Eventually.PATIENCE, order.pause);
        assertTrue(output.startsWith(ForcedOrder.HELD), output);
    }

    @ParameterizedTest
    @EnumSource
    void itsTwinDoesNot(ForcedOrder order) throws Exception {
        String output = play(order, BRIEFLY, order.pause, order.twin);
        // The damage may also have made the library log a warning.
        assertTrue(output.lines().anyMatch(line -> line.startsWith(ForcedOrder.BROKE)), output);
    }

    private String play(ForcedOrder order, Duration patience, Edit... edits) throws IOException, InterruptedException {
        try (Patch patch = Patch.of(List.of(edits))) {
            return new ChildJvm(directory)
                    .with(patch)
                    .with("-Dquiesce.fence=full", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC")
                    .start(ForcedOrder.class, order.name(), patience.toString())
                    .output();
        }
    }
}
