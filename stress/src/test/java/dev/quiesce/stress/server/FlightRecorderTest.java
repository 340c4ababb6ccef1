package dev.quiesce.stress.server;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.Retained;
import dev.quiesce.contract.Resource;
import dev.quiesce.contract.Worker;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import jdk.jfr.Recording;
import jdk.jfr.consumer.RecordedEvent;
import jdk.jfr.consumer.RecordingFile;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** One recording, in which each subject stalls until it is reported, and then recovers. */
class FlightRecorderTest {
    private static final Duration STALL = Duration.ofMillis(40);
    private static final int READS = 1_000;

    private static List<RecordedEvent> events;

    @BeforeAll
    static void makeRecording(@TempDir Path directory) throws IOException {
        try (Recording recording = new Recording();
                CapturedLog log = new CapturedLog();
                Worker reader = new Worker("culprit");
                Worker writer = new Worker("writer")) {
            recording.start(); // With no settings: the events are on by default.
            for (Subject subject : Subject.values()) {
                stallAndRecover(subject, reader, writer, log);
            }
            recording.stop();
            recording.dump(directory.resolve("events.jfr"));
        }
        events = RecordingFile.readAllEvents(directory.resolve("events.jfr"));
    }

    private static void stallAndRecover(Subject subject, Worker reader, Worker writer, CapturedLog log) {
        Resource first = new Resource();
        DomainOptions options =
                DomainOptions.defaults().withName("jfr-" + subject).withStallWarning(STALL);
        try (Shared<Resource> shared = subject.share(first, options)) {
            Retained<Resource> guard = reader.call(shared::acquire);
            subject.replaceUnderAReader(shared, writer);
            log.awaitOnly("jfr-" + subject);
            reader.run(guard::close);
            reader.run(() -> shared.read(Resource::use)); // A Storage lets go of the old value here.
            first.awaitDisposal();
            writer.run(() -> {}); // Its disposal has been recorded.
            reader.run(() -> IntStream.range(0, READS).forEach(i -> shared.read(Resource::use)));
        }
    }

    @ParameterizedTest
    @EnumSource
    void stallIsOneEventWithTheReaderItsAgeAndWhatIsPending(Subject subject) {
        List<RecordedEvent> stalls = eventsOf(subject, "Stall");
        assertEquals(1, stalls.size());
        assertEquals("thread culprit", stalls.get(0).getString("reader"));
        assertTrue(stalls.get(0).getDuration("age").compareTo(STALL) >= 0);
        assertEquals(1, stalls.get(0).getLong("pending"));
    }

    @ParameterizedTest
    @EnumSource
    void passesAccountForEveryObjectAndShowWhatWasHeld(Subject subject) {
        List<RecordedEvent> passes = eventsOf(subject, "ReclaimPass");
        assertEquals(
                2, passes.stream().mapToLong(pass -> pass.getLong("reclaimed")).sum());
        boolean disposesOneByOne = subject == Subject.STORAGE || subject == Subject.LIFE_LOCK;
        assertEquals(!disposesOneByOne, passes.stream().anyMatch(pass -> pass.getLong("held") == 1));
    }

    @ParameterizedTest
    @EnumSource(names = {"RCU", "QSBR", "EPOCH", "SWAPPER"})
    void gracePeriodSpansTheStall(Subject subject) {
        RecordedEvent stall = eventsOf(subject, "Stall").get(0);
        assertTrue(eventsOf(subject, "GracePeriod").stream()
                .anyMatch(period -> period.getStartTime().isBefore(stall.getStartTime())
                        && period.getEndTime().isAfter(stall.getStartTime())));
    }

    @Test
    void readersEmitNothing() {
        assertEquals(
                List.of(),
                events.stream()
                        .filter(event -> event.getEventType().getName().startsWith("dev.quiesce."))
                        // A Storage's last holder disposes, and that may be a reader.
                        .filter(event -> !event.getString("domain").equals("jfr-STORAGE"))
                        .filter(event -> "culprit".equals(event.getThread().getJavaName()))
                        .toList());
    }

    private static List<RecordedEvent> eventsOf(Subject subject, String name) {
        return events.stream()
                .filter(event -> event.getEventType().getName().equals("dev.quiesce." + name))
                .filter(event -> event.getString("domain").equals("jfr-" + subject))
                .toList();
    }
}
