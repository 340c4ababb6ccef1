package dev.quiesce.stress.server;

import static dev.quiesce.contract.Checks.assertMentions;
import static dev.quiesce.contract.Checks.retireNew;
import static dev.quiesce.contract.Eventually.eventually;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.Retained;
import dev.quiesce.contract.Blocker;
import dev.quiesce.contract.Fixture;
import dev.quiesce.contract.Resource;
import dev.quiesce.contract.Stall;
import dev.quiesce.contract.Worker;
import dev.quiesce.epoch.LocalEpoch;
import dev.quiesce.epoch.PinGuard;
import dev.quiesce.epoch.Swapper;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What an operator sets on a subject, and reads from it. */
class OptionsAndGaugesTest {
    private static final DomainOptions NAMED = DomainOptions.defaults().withName("price-list");

    @ParameterizedTest
    @EnumSource
    void failureHandlerGetsWhatADisposerThrowsInPlaceOfTheLog(Subject subject) {
        IOException failure = new IOException("The disk is gone");
        List<Throwable> handled = new CopyOnWriteArrayList<>();
        try (CapturedLog log = new CapturedLog()) {
            subject.share(failingWith(failure), NAMED.withFailureHandler(handled::add))
                    .close();
            assertEquals(List.of(failure), handled);
            assertEquals(List.of(), log.entries("price-list"));

            subject.share(failingWith(failure), NAMED).close();
            assertMentions(log.awaitOnly("price-list"), "ERROR", "The disk is gone");
        }
    }

    private static AutoCloseable failingWith(Exception failure) {
        return () -> {
            throw failure;
        };
    }

    @ParameterizedTest
    @EnumSource(names = {"STORAGE", "LIFE_LOCK"})
    void stallIsReportedUnderTheNameAndAfterTheTimeThatWereSet(Subject subject) {
        try (CapturedLog log = new CapturedLog();
                Shared<Resource> shared = subject.share(new Resource(), NAMED.withStallWarning(Duration.ofMillis(20)));
                Worker writer = new Worker("writer");
                Retained<Resource> guard = shared.acquire()) {
            subject.replaceUnderAReader(shared, writer);
            Duration beforeTheDefault = Duration.ofSeconds(5);
            eventually(
                    "it is reported",
                    beforeTheDefault,
                    () -> !log.entries("price-list").isEmpty());
            assertMentions(
                    log.awaitOnly("price-list"),
                    Thread.currentThread().getName(),
                    getClass().getName());
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"STORAGE", "LIFE_LOCK"})
    void executorIsRefusedWhereItWouldBeIgnored(Subject subject) {
        Resource value = new Resource();
        assertMentions(
                assertThrows(IllegalArgumentException.class, () -> subject.share(value, NAMED.withExecutor(task -> {})))
                        .getMessage(),
                "executor");
        value.use();
    }

    @Test
    void withNoBackgroundAStoragesUpdateEmptiesTheCachesOfDeadThreads() {
        Resource first = new Resource();
        try (Shared<Resource> shared = Subject.STORAGE.share(first, Fixture.MANUAL)) {
            try (Worker reader = new Worker("reader")) {
                reader.run(() -> shared.read(Resource::use));
            }
            shared.replace(new Resource());
            assertSame(Thread.currentThread(), first.disposedBy());
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"rcu", "qsbr", "hazptr", "epoch"})
    void nameIsTheOneGivenOrElseTheStrategyAndANumber(String strategy) {
        try (ReclamationDomain named = ReclamationDomain.create(strategy, NAMED);
                ReclamationDomain first = ReclamationDomain.create(strategy);
                ReclamationDomain second = ReclamationDomain.create(strategy)) {
            assertEquals("price-list", named.name());
            assertTrue(first.name().matches(strategy + "-\\d+"), first.name());
            assertNotEquals(first.name(), second.name());
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"rcu", "qsbr", "hazptr", "epoch"})
    void oldestPendingAgeCountsFromTheRetirementWhereverTheObjectWaits(String strategy) {
        try (ReclamationDomain domain = ReclamationDomain.create(strategy, Fixture.MANUAL);
                Worker other = new Worker("other")) {
            assertEquals(Optional.empty(), domain.oldestPendingAge());
            long before = System.nanoTime();
            Stall stall = new Stall(domain, other);
            long after = System.nanoTime();
            assertCountsFrom(before, after, domain::oldestPendingAge); // No pass has seen it.
            retireNew(domain);
            domain.reclaim();
            assertCountsFrom(before, after, domain::oldestPendingAge); // A reader holds it.
            stall.end();
            domain.reclaim();
            assertEquals(Optional.empty(), domain.oldestPendingAge());

            Blocker slow = new Blocker();
            before = System.nanoTime();
            domain.retire(slow);
            after = System.nanoTime();
            Worker.Step<Long> reclaiming = other.submit(domain::reclaim);
            slow.awaitBegun();
            assertCountsFrom(before, after, domain::oldestPendingAge); // Its disposer is running.
            slow.release();
            reclaiming.join();
            assertEquals(Optional.empty(), domain.oldestPendingAge());
        }
    }

    @Test
    void swapperHasTheAgeOfItsOldestReplacedValue() {
        try (Swapper<Resource> swapper = Swapper.create(new Resource(), Resource::close, Fixture.MANUAL);
                LocalEpoch epoch = swapper.registerReader()) {
            try (PinGuard guard = epoch.pin()) {
                long before = System.nanoTime();
                swapper.update(new Resource());
                assertCountsFrom(before, System.nanoTime(), swapper::oldestPendingAge);
            }
            swapper.collect();
            assertEquals(Optional.empty(), swapper.oldestPendingAge());
        }
    }

    private static void assertCountsFrom(long earliest, long latest, Supplier<Optional<Duration>> gauge) {
        long least = System.nanoTime() - latest;
        long age = gauge.get().orElseThrow().toNanos();
        long most = System.nanoTime() - earliest;
        assertTrue(least <= age && age <= most, () -> age + " ns should be from " + least + " to " + most);
    }
}
