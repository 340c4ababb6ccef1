package dev.quiesce.collections;

import static dev.quiesce.collections.Fixture.assertRefused;
import static dev.quiesce.contract.Checks.BRIEFLY;
import static dev.quiesce.contract.Eventually.PATIENCE;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.Cohort;
import dev.quiesce.DomainOptions;
import dev.quiesce.Guard;
import dev.quiesce.contract.Resource;
import dev.quiesce.contract.SlotForm;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** It is here, and not beside the class, because this module has every strategy. */
class CohortTest {
    @EachStrategy
    void everyFormOfRetireIsDisposedAfterItsReader(Fixture fixture) throws InterruptedException {
        List<Resource> resources = Fixture.resources(3);
        try (Cohort cohort = new Cohort(fixture.domain)) {
            CompletableFuture<Void> barrier;
            try (Guard guard = fixture.domain.lease()) {
                cohort.retire(guard.protect(new AtomicReference<>(resources.get(0))));
                cohort.retire(guard.protect(new AtomicReference<>(resources.get(1))), Resource::close, 10);
                cohort.retireHandle(
                        guard.protectHandle(0, () -> 2),
                        handle -> resources.get((int) handle).close(),
                        5);
                barrier = cohort.barrierAsync();
                assertFalse(cohort.barrier(BRIEFLY));
                assertFalse(barrier.isDone());
                assertEquals(3, cohort.pending());
                assertEquals(15, fixture.domain.stats().pendingBytes());
                resources.forEach(Resource::use);
            }
            cohort.barrier();
            resources.forEach(Resource::assertDisposedOnce);
            assertEquals(0, cohort.pending());
            barrier.join();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"hazptr", "checked"})
    void aBarrierWaitsNeitherForOthersNorForLaterObjects(String strategy) throws InterruptedException {
        try (Fixture fixture = new Fixture(strategy);
                Cohort cohort = new Cohort(fixture.domain);
                Guard guard = fixture.domain.lease()) {
            Resource foreign = SlotForm.REFERENCE.protectAndRetire(fixture.domain, guard, 0);
            cohort.retireHandle(guard.protectHandle(1, () -> -1), handle -> {});
            CompletableFuture<Void> earlier = cohort.barrierAsync();
            cohort.retireHandle(guard.protectHandle(2, () -> -2), handle -> {});
            CompletableFuture<Void> later = cohort.barrierAsync();

            guard.clear(1);
            fixture.reclaimHard();
            assertTrue(earlier.isDone());
            assertFalse(later.isDone());

            guard.clear(2);
            assertTrue(cohort.close(PATIENCE));
            foreign.use();
            guard.clear(0);
            fixture.reclaimHard();
            foreign.assertDisposedOnce();
        }
    }

    @EachStrategy
    void closeWaitsForWhatDisposersRetireAndThenRefuses(Fixture fixture) throws InterruptedException {
        Cohort cohort = new Cohort(fixture.domain);
        AtomicInteger disposed = new AtomicInteger();
        try (Guard guard = fixture.domain.lease()) {
            retireChain(cohort, guard.protectHandle(0, () -> 100), disposed);
            assertFalse(cohort.close(BRIEFLY));
            assertTrue(cohort.isClosed());
            assertRefused("Cohort is closed", () -> cohort.retire(new Resource()));
        }
        cohort.close();
        assertEquals(100, disposed.get());
        assertRefused("Cohort is closed", () -> cohort.retireHandle(1, handle -> {}));
        assertFalse(fixture.domain.isClosed());
    }

    private static void retireChain(Cohort cohort, long length, AtomicInteger disposed) {
        cohort.retireHandle(length, left -> {
            disposed.incrementAndGet();
            if (left > 1) {
                retireChain(cohort, left - 1, disposed);
            }
        });
    }

    @EachStrategy
    void aRefusalOrAFailingDisposerLeavesNothingToWaitFor(Fixture fixture) {
        try (Cohort cohort = new Cohort(fixture.domain)) {
            cohort.retire(() -> cohort.barrier());
            cohort.retireHandle(1, handle -> cohort.close());
            cohort.barrier();
            assertEquals(2, fixture.failures.size());
            fixture.failures.forEach(failure -> assertTrue(failure.getMessage().contains("disposer")));
            fixture.failures.clear();
            try (Guard own = fixture.domain.enter()) {
                assertRefused("own guard", cohort::barrier);
                assertRefused("own guard", cohort::close);
            }
            assertFalse(cohort.isClosed());
            assertThrows(NullPointerException.class, () -> cohort.retire(null));
            assertThrows(IllegalArgumentException.class, () -> cohort.retire("object", same -> {}, -1));
            assertThrows(IllegalArgumentException.class, () -> cohort.retireHandle(1, handle -> {}, -1));
            fixture.domain.close();
            assertRefused("closed", () -> cohort.retire(new Resource()));
            assertRefused("closed", () -> cohort.retireHandle(1, handle -> {}));
            assertEquals(0, cohort.pending());
        }
    }

    @Test
    void closeGivesUpAtTheDomainsTimeoutAndTheRestFollows() {
        try (Fixture fixture = new Fixture("rcu", DomainOptions.defaults().withCloseTimeout(BRIEFLY))) {
            Resource resource = new Resource();
            Cohort cohort = new Cohort(fixture.domain);
            try (Guard stalled = fixture.domain.lease()) {
                cohort.retire(resource);
                cohort.close();
                resource.use();
            }
            cohort.barrierAsync().join();
            resource.assertDisposedOnce();
            fixture.domain.barrier();
        }
    }

    /** Each thread's barrier races with the others' retirements and barriers, and the entries are reused throughout. */
    @ParameterizedTest
    @ValueSource(strings = {"rcu", "hazptr"})
    void aBarrierMissesNothingThatItsThreadRetired(String strategy) {
        try (Fixture fixture = new Fixture(strategy, DomainOptions.defaults().withReclaimThreshold(16));
                Cohort cohort = new Cohort(fixture.domain)) {
            Runnable retirer = () -> {
                Set<Long> pending = ConcurrentHashMap.newKeySet();
                for (long handle = 0; handle < 20_000; handle++) {
                    pending.add(handle);
                    cohort.retireHandle(handle, disposed -> assertTrue(pending.remove(disposed)));
                    if (handle % 7 == 0) {
                        cohort.barrier();
                        assertEquals(Set.of(), pending);
                    }
                }
            };
            Stream.generate(() -> CompletableFuture.runAsync(retirer, task -> new Thread(task).start()))
                    .limit(6)
                    .toList()
                    .forEach(CompletableFuture::join);
        }
    }
}
