package dev.quiesce.stress.server;

import static dev.quiesce.contract.Checks.assertAtMost;
import static dev.quiesce.contract.Checks.assertMentions;
import static dev.quiesce.contract.Checks.retireNew;
import static dev.quiesce.contract.Eventually.await;
import static dev.quiesce.contract.Eventually.eventually;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.contract.Blocker;
import dev.quiesce.contract.Resource;
import dev.quiesce.contract.Worker;
import dev.quiesce.support.background.Chore;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The threads that all subjects share. Each test has a JVM of its own, where it can count them. */
class BackgroundServiceTest {
    @TempDir
    Path directory;

    @Test
    void twoHundredSubjectsShareFourDaemonsThatEndWhenIdleAndAtClose() throws Exception {
        assertEquals("", run(ManySubjects.class));
    }

    @Test
    void threadsGrowToTheCapWarnThereOnceAndRecover() throws Exception {
        List<String> warnings = CapturedLog.entries(run(Cap.class), "WARN");
        assertEquals(1, warnings.size(), warnings::toString);
        assertMentions(warnings.get(0), "All 64 background threads are blocked", "Blocker.close");
    }

    @Test
    void stepThatWasBlockedForLongerThanTheServiceLingersIsRepeatedIfItAsksToBe() throws Exception {
        assertEquals("", run(LateStep.class));
    }

    private String run(Class<?> program) throws Exception {
        return new ChildJvm(directory)
                .inThisFenceMode()
                .with("-XX:TieredStopAtLevel=1")
                .start(program)
                .output();
    }

    private static List<Thread> threads() {
        Thread[] all = new Thread[256];
        int count = Thread.enumerate(all);
        return Stream.of(all)
                .limit(count)
                .filter(thread -> thread.getName().startsWith("quiesce-"))
                .toList();
    }

    static final class ManySubjects {
        private static final InheritableThreadLocal<String> REQUEST = new InheritableThreadLocal<>();
        private static final List<Subject> THREADED = List.copyOf(EnumSet.complementOf(EnumSet.of(Subject.LIFE_LOCK)));

        public static void main(String[] args) {
            REQUEST.set("The first caller's");
            ThreadMXBean counts = ManagementFactory.getThreadMXBean();
            // A step that loads classes can take long enough to count as blocked, so the first few are not counted.
            giveWorkTo(THREADED.size()).forEach(Shared::close);
            eventually("the first threads end", () -> threads().isEmpty());

            counts.resetPeakThreadCount();
            int others = counts.getThreadCount() + 1; // With the reader.
            List<Shared<Resource>> subjects = giveWorkTo(200);
            assertAtMost(4, counts.getPeakThreadCount() - others, "background threads");
            assertTrue(threads().stream().allMatch(Thread::isDaemon));
            eventually("the idle threads end", () -> threads().isEmpty());

            try (ReclamationDomain domain = ReclamationDomain.create("rcu")) {
                CompletableFuture<String> inherited = new CompletableFuture<>();
                domain.retire(() -> inherited.complete(REQUEST.get()));
                assertNull(inherited.join());
            }
            assertEquals(List.of(), threads(), "threads after the only busy domain has closed");
            subjects.forEach(Shared::close);
        }

        /** Returns so many subjects, once each has disposed of a value that was replaced under a reader. */
        private static List<Shared<Resource>> giveWorkTo(int count) {
            List<Shared<Resource>> subjects = new ArrayList<>();
            List<Resource> replaced = new ArrayList<>();
            try (Worker reader = new Worker("reader")) {
                for (int index = 0; index < count; index++) {
                    replaced.add(new Resource());
                    Shared<Resource> shared =
                            THREADED.get(index % THREADED.size()).share(replaced.get(index));
                    AutoCloseable guard = reader.call(shared::acquire);
                    shared.replace(new Resource());
                    reader.run(guard::close);
                    subjects.add(shared);
                }
            }
            replaced.forEach(Resource::awaitDisposal);
            return subjects;
        }
    }

    static final class Cap {
        public static void main(String[] args) {
            ThreadMXBean counts = ManagementFactory.getThreadMXBean();
            counts.resetPeakThreadCount();
            int before = counts.getThreadCount();
            DomainOptions patient = DomainOptions.defaults().withStallWarning(Duration.ofHours(1));
            List<Blocker> blockers = Stream.generate(Blocker::new).limit(80).toList();
            try (CapturedLog log = new CapturedLog()) {
                blockers.forEach(
                        blocker -> ReclamationDomain.create("rcu", patient).retire(blocker));
                String warning = log.awaitOnly("WARN");

                ReclamationDomain domain = ReclamationDomain.create("rcu", patient);
                Resource resource = retireNew(domain);
                domain.barrier(); // A call that reclaims still works.
                resource.assertDisposedOnce();

                // Before any is released: the JVM still counts a worker that has left, while another is hired.
                assertEquals(64 + 1, counts.getPeakThreadCount() - before, "workers and the timer");

                // Those that have not begun go first, or freed workers could block on them and warn again.
                for (int index = blockers.size() - 1; index >= 0; index--) {
                    blockers.get(index).release();
                }
                blockers.forEach(Resource::awaitDisposal);
                eventually("the idle threads end", () -> threads().isEmpty());
                assertEquals(warning, log.awaitOnly("WARN"));
                System.out.println(warning);
            }
        }
    }

    /** The step that runs beside the blocked one finds nothing to do, which leaves the service with an empty agenda. */
    static final class LateStep {
        public static void main(String[] args) throws InterruptedException {
            CountDownLatch released = new CountDownLatch(1);
            AtomicInteger steps = new AtomicInteger();
            Chore chore = new Chore("a test", () -> {
                boolean first = steps.incrementAndGet() == 1;
                if (first) {
                    await(released);
                }
                return first;
            });
            chore.wake();
            eventually("a second step runs", () -> steps.get() == 2 && !chore.isAwake());
            Thread timer = threads().stream()
                    .filter(thread -> thread.getName().equals("quiesce-timer"))
                    .findAny()
                    .orElseThrow();
            timer.join(400); // Twice as long as it lingers.
            released.countDown();
            eventually("a third step runs", () -> steps.get() == 3);
        }
    }
}
