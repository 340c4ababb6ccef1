package dev.quiesce.benchmarks.subjects;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.benchmarks.results.Family;
import dev.quiesce.benchmarks.results.Role;
import dev.quiesce.benchmarks.suite.Background;
import dev.quiesce.benchmarks.suite.Subject;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A subject that did not really protect its readers, or never closed anything, would be fast for no good reason. */
@Timeout(30)
class CellsTest {
    static Stream<String> protecting() {
        return Cells.with().stream()
                .filter(subject -> subject.role() != Role.FLOOR && subject.family() != Family.RETRYING)
                .map(Subject::name);
    }

    @ParameterizedTest
    @MethodSource("protecting")
    void aPayloadStaysOpenUnderItsReaderAndIsClosedAfterwards(String subject) throws InterruptedException {
        assertTrue(survivesReplacement(subject));
    }

    @Test
    void theFloorFailsThatCheck() throws InterruptedException {
        assertFalse(survivesReplacement("unprotected"));
    }

    @ParameterizedTest
    @MethodSource("protecting")
    void aBatchIsSixteenReads(String subject) {
        try (Cell cell = Cells.create(subject, new Payload());
                Reader reader = cell.openReader()) {
            assertEquals(Reader.BATCH, reader.readBatch());
        }
    }

    @Test
    @EnabledForJreRange(min = JRE.JAVA_22)
    void anArenasReaderStartsAgainWhenItsPayloadIsClosedUnderIt() {
        Payload first = new Payload();
        List<Integer> seen = new ArrayList<>();
        try (Cell cell = Cells.create("arena", first);
                Reader reader = cell.openReader()) {
            int result = reader.read(payload -> {
                if (seen.isEmpty()) {
                    cell.replace(new Payload());
                }
                seen.add(payload.value());
                return payload.value();
            });

            assertEquals(List.of(0, 1), seen);
            assertEquals(1, result);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"ignite", "striped-counter", "thread-flag"})
    void aScalablePeersWriterNeverClosesWhatABusyReaderHas(String subject) {
        try (Cell cell = Cells.create(subject, new Payload());
                Background busy = Background.start(running -> {
                    try (Reader reader = cell.openReader()) {
                        while (running.getAsBoolean()) {
                            assertEquals(Reader.BATCH, reader.readBatch());
                        }
                    }
                })) {
            for (int i = 0; i < 5_000; i++) {
                cell.replace(new Payload());
            }
        }
    }

    private static boolean survivesReplacement(String subject) throws InterruptedException {
        CountDownLatch closed = new CountDownLatch(1);
        Payload first = new Payload() {
            @Override
            public void close() {
                closed.countDown();
            }
        };
        try (Cell cell = Cells.create(subject, first)) {
            Thread writer = new Thread(() -> cell.replace(new Payload()));
            boolean survived;
            try (Background reader = Background.start(running -> holdWhile(cell, running))) {
                writer.start();
                // A writer that waits for the reader cannot be told from a slow one, so this wait must time out.
                writer.join(subject.equals("unprotected") ? 0 : 50);
                survived = closed.getCount() == 1;
            }
            writer.join();
            cell.drain();
            closed.await();
            return survived;
        }
    }

    private static void holdWhile(Cell cell, BooleanSupplier running) {
        try (Reader reader = cell.openReader()) {
            reader.read(payload -> {
                while (running.getAsBoolean()) {
                    LockSupport.park();
                }
                return payload.value();
            });
        }
    }
}
