package dev.quiesce.stress.server;

import static dev.quiesce.contract.Checks.assertAtMost;
import static dev.quiesce.contract.Checks.assertHeld;
import static dev.quiesce.contract.Checks.assertMentions;
import static dev.quiesce.contract.Eventually.eventually;
import static dev.quiesce.contract.Fixture.MANUAL;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.Retained;
import dev.quiesce.contract.Fixture;
import dev.quiesce.contract.GuardKind;
import dev.quiesce.contract.Registration;
import dev.quiesce.contract.Resource;
import dev.quiesce.contract.Stall;
import dev.quiesce.contract.Worker;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** What the log tells an operator whose memory is growing. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class DiagnosisTest {
    private static final Duration STALL = Duration.ofMillis(40);
    private static final DomainOptions WATCHFUL =
            DomainOptions.defaults().withName("watched-domain").withStallWarning(STALL);

    /** Sits out the default stall time while the other tests run. */
    private static ChildJvm leaking;

    private final CapturedLog log = new CapturedLog();

    /** The checked strategy is for tests, and watches for no stalls. */
    static List<String> strategies() {
        return ReclamationDomain.strategies().stream()
                .filter(name -> !name.startsWith("checked"))
                .toList();
    }

    @BeforeAll
    static void startLeaking(@TempDir Path directory) throws IOException {
        leaking = new ChildJvm(directory).inThisFenceMode().start(LeaksGuards.class);
    }

    @AfterAll
    static void stopLeaking() {
        leaking.destroy();
    }

    @AfterEach
    void stopCapturing() {
        log.close();
    }

    @ParameterizedTest
    @MethodSource("strategies")
    void stallGetsOneWarningWithDomainThreadStackAgeAndWhatIsPending(String strategy) throws InterruptedException {
        try (Fixture fixture = fixtureOf(strategy)) {
            ReclamationDomain domain = fixture.domain(WATCHFUL);
            fixture.worker("bystander").run(() -> {
                try (Registration registration = Registration.of(domain)) {
                    GuardKind.ENTERED.open(domain).close();
                }
            });
            AtomicReference<Resource> source = new AtomicReference<>(new Resource());
            CountDownLatch leave = new CountDownLatch(1);
            fixture.worker("culprit")
                    .start(() -> {
                        try (Registration registration = Registration.of(domain);
                                Guard guard = domain.enter()) {
                            guard.protect(source);
                            dawdle(leave);
                        }
                    })
                    .assertBlocked();
            long start = System.nanoTime();
            domain.retire(source.getAndSet(null), Resource::close, 4096);

            String warning = log.awaitOnly("held up");
            assertMentions(warning, "WARN", "watched-domain", "thread culprit", "1 objects", "4096 bytes", ".dawdle(");
            assertTrue(ageOf(warning).compareTo(STALL) >= 0, warning);
            assertAtMost(System.nanoTime() - start, ageOf(warning).toNanos(), "age");
            Thread.sleep(3 * STALL.toMillis()); // Time for a second warning, if there were to be one.
            log.awaitOnly("held up");
            leave.countDown();
        }
    }

    @ParameterizedTest
    @MethodSource("strategies")
    void laterStallOfTheSameThreadIsReportedAgain(String strategy) throws InterruptedException {
        try (Fixture fixture = fixtureOf(strategy)) {
            ReclamationDomain domain = fixture.domain(WATCHFUL);
            Worker reader = fixture.worker("culprit");
            for (int stalls : List.of(1, 2)) {
                Stall stall = new Stall(domain, reader);
                eventually(
                        "stall " + stalls + " is reported",
                        () -> log.entries("culprit").size() == stalls);
                stall.end();
            }
        }
    }

    @ParameterizedTest
    @EnumSource(
            mode = EnumSource.Mode.EXCLUDE,
            names = {"STORAGE", "LIFE_LOCK"})
    void leakHiddenBehindASlowReaderIsNamedOnceThatHasLeft(Subject subject) {
        try (Shared<Resource> shared = subject.share(new Resource(), WATCHFUL);
                Worker one = new Worker("reader-one");
                Worker two = new Worker("reader-two")) {
            Map<Worker, Retained<Resource>> guards =
                    Map.of(one, one.call(shared::acquire), two, two.call(shared::acquire));
            shared.replace(new Resource());
            eventually(
                    "a reader is named", () -> !log.entries("by thread reader-").isEmpty());
            for (Worker reader : log.entries("reader-one").isEmpty() ? List.of(two, one) : List.of(one, two)) {
                log.awaitOnly("by thread " + reader.thread().getName());
                reader.run(guards.get(reader)::close);
            }
        }
    }

    @ParameterizedTest
    @MethodSource("strategies")
    void waiterReportsALeaseByItsOpenerWithNoBackgroundThreadAndNothingPending(String strategy)
            throws InterruptedException {
        try (Fixture fixture = fixtureOf(strategy)) {
            ReclamationDomain domain = fixture.domain(WATCHFUL.withBackgroundReclaim(false));
            try (Guard lease = fixture.worker("opener").call(domain::lease)) {
                fixture.worker("closer").start(domain::close);
                assertMentions(log.awaitOnly("held up"), "watched-domain", "lease opened by thread opener");
            }
        }
    }

    @ParameterizedTest
    @MethodSource("strategies")
    void reclaimingFromATimerFindsStallsWithNoBackgroundThread(String strategy) throws InterruptedException {
        try (Fixture fixture = fixtureOf(strategy)) {
            ReclamationDomain domain = fixture.domain(WATCHFUL.withBackgroundReclaim(false));
            Stall stall = fixture.stall(domain);
            eventually("the stall is reported", () -> {
                assertEquals(0, domain.reclaim());
                return !log.entries("by thread stalled-reader").isEmpty();
            });
            stall.end();
        }
    }

    @ParameterizedTest
    @MethodSource("strategies")
    void longReadThatHoldsNothingUpIsNotReported(String strategy) throws InterruptedException {
        try (Fixture fixture = fixtureOf(strategy)) {
            ReclamationDomain domain = fixture.domain(WATCHFUL);
            try (Guard lease = domain.lease()) {
                lease.protect(new AtomicReference<>(new Resource()));
                for (int poll = 0; poll < 4; poll++) {
                    domain.reclaim();
                    assertEquals(0, domain.stats().pending());
                    Thread.sleep(STALL.toMillis());
                }
            }
            assertEquals(List.of(), log.entries("watched-domain"));
        }
    }

    @ParameterizedTest
    @MethodSource("strategies")
    void droppedLeaseIsReportedOnceAndGoesOnProtecting(String strategy) {
        ReclamationDomain domain = ReclamationDomain.create(strategy, MANUAL.withName("leased-domain"));
        Resource resource = new Resource();
        try (Worker careful = new Worker("careful");
                Worker careless = new Worker("careless")) {
            careful.run(() -> domain.lease().close());
            careless.run(() -> domain.lease().protect(new AtomicReference<>(resource)));
        }
        domain.retire(resource);
        eventually("the lease is reported", () -> {
            System.gc();
            assertEquals(1, domain.stats().pending());
            return !log.entries("dropped unclosed").isEmpty();
        });
        assertHeld(domain, resource);
        assertMentions(log.awaitOnly("dropped unclosed"), "leased-domain", "thread careless");
    }

    @ParameterizedTest
    @EnumSource
    void threadThatDiesInsideAGuardIsReleasedWithOneWarning(Subject subject) {
        Resource first = new Resource();
        try (Shared<Resource> shared = subject.share(first)) {
            try (Worker tidy = new Worker("tidy");
                    Worker doomed = new Worker("doomed")) {
                tidy.run(() -> shared.read(Resource::use));
                doomed.call(shared::acquire);
            }
            shared.replace(new Resource());
            first.awaitDisposal();
        }
        assertMentions(log.awaitOnly("died"), "WARN", "doomed");
    }

    @ParameterizedTest
    @EnumSource
    void failingDisposerIsLoggedAsAnErrorWithItsCause(Subject subject) {
        Resource next = new Resource();
        try (Shared<AutoCloseable> shared = subject.share(() -> {
            throw new IOException("disk on fire");
        })) {
            shared.replace(next);
        }
        next.assertDisposedOnce();
        assertMentions(log.awaitOnly("ERROR"), "disposer", "java.io.IOException: disk on fire");
    }

    @Test
    @Order(Integer.MAX_VALUE)
    void byDefaultEverySubjectReportsALeakedGuardOnceAfterTenSeconds() throws Exception {
        String output = leaking.output();
        for (Subject subject : Subject.values()) {
            List<String> warnings = CapturedLog.entries(output, "leaks-" + subject);
            assertEquals(1, warnings.size(), output);
            assertMentions(warnings.get(0), "WARN", ".dawdle(");
            assertTrue(ageOf(warnings.get(0)).toSeconds() >= 10, output);
        }
    }

    private static Fixture fixtureOf(String strategy) {
        return new Fixture(options -> ReclamationDomain.create(strategy, options));
    }

    private static void dawdle(CountDownLatch leave) throws InterruptedException {
        leave.await();
    }

    private static Duration ageOf(String warning) {
        Matcher age = Pattern.compile("(\\d+) ms").matcher(warning);
        assertTrue(age.find(), warning);
        return Duration.ofMillis(Long.parseLong(age.group(1)));
    }

    static final class LeaksGuards {
        public static void main(String[] args) {
            CapturedLog log = new CapturedLog();
            try (log) {
                for (Subject subject : Subject.values()) {
                    Shared<Resource> shared = subject.share(new Resource());
                    Worker reader = new Worker("leaks-" + subject);
                    reader.call(shared::acquire);
                    reader.start(() -> dawdle(new CountDownLatch(1)));
                    subject.replaceUnderAReader(shared, new Worker("writer"));
                }
                eventually("every subject warns", () -> {
                    LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(50)); // Ten seconds of polling would be dear.
                    return log.entries("leaks-").size() >= Subject.values().length;
                });
            } finally {
                log.entries("").forEach(System.out::print);
            }
        }
    }
}
