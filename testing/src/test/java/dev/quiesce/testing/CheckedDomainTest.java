package dev.quiesce.testing;

import static dev.quiesce.contract.Checks.BRIEFLY;
import static dev.quiesce.contract.Checks.assertMentions;
import static dev.quiesce.contract.Checks.assertRefused;
import static dev.quiesce.contract.Eventually.eventually;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.DomainStats;
import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.contract.Fixture;
import dev.quiesce.contract.GuardKind;
import dev.quiesce.contract.Resource;
import dev.quiesce.contract.Stall;
import dev.quiesce.contract.Worker;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What the checked strategy does that the others do not. */
class CheckedDomainTest {
    private final Fixture fixture = new Fixture(options -> ReclamationDomain.create("checked", options));
    private final ReclamationDomain domain = fixture.domain();
    private final Resource resource = new Resource();
    private final AtomicReference<Resource> source = new AtomicReference<>(resource);

    @AfterEach
    void closeFixture() throws InterruptedException {
        fixture.close();
    }

    @Test
    void whatWasLoadedWithoutProtectIsDisposedInsideRetire() {
        ReclamationDomain withExecutor = fixture.domain(Fixture.MANUAL.withExecutor(task -> {}));
        try (Guard guard = withExecutor.enter()) {
            withExecutor.retire(source.getAndSet(null));
            assertSame(Thread.currentThread(), resource.disposedBy());
        }
    }

    @Test
    void objectThatOnlyGuardsHoldSurvivesACollection() {
        AtomicReference<Object> link = new AtomicReference<>(new Object());
        WeakReference<Object> weak = new WeakReference<>(link.get());
        try (Guard first = domain.enter();
                Guard second = domain.enter()) {
            first.protect(link);
            second.protect(link);
            link.set(null);
            System.gc();
            assertFalse(weak.refersTo(null));
        }
        eventually("it is collected once they have closed", () -> {
            System.gc();
            return weak.refersTo(null);
        });
    }

    @ParameterizedTest
    @EnumSource
    void lastGuardDisposesAsItCloses(GuardKind kind) {
        Guard last = kind.open(domain);
        last.protect(source);
        try (Guard first = domain.enter()) {
            first.protect(source);
            domain.retire(source.getAndSet(null), Resource::close, 7);
        }
        CompletableFuture<Void> barrier = domain.barrierAsync();
        assertEquals(new DomainStats(1, 0, 0, 7, 1), domain.stats());
        assertFalse(barrier.isDone());
        last.close();
        assertSame(Thread.currentThread(), resource.disposedBy());
        assertTrue(barrier.isDone());
    }

    @Test
    void reusingASlotDisposesOfWhatItHeld() {
        List<Long> freed = new ArrayList<>();
        try (Guard guard = domain.enter()) {
            guard.protect(0, source);
            domain.retire(source.getAndSet(null));
            resource.use();
            assertEquals(5, guard.protectHandle(0, new long[] {4, 5}, 1, (table, index) -> table[(int) index]));
            resource.assertDisposedOnce();

            domain.retireHandle(5, freed::add, 100);
            domain.retireHandle(5, freed::add);
            assertEquals(new DomainStats(3, 1, 0, 100, 1), domain.stats());
            guard.protect(0, source);
            assertEquals(List.of(5L, 5L), freed);
        }
    }

    @Test
    void nodeReachedThroughAStaleLinkIsReturnedButNotProtected() {
        List<Object> pool = new ArrayList<>();
        AtomicReference<Object> staleLink = new AtomicReference<>(new Object());
        try (Guard late = domain.enter()) {
            try (Guard early = domain.enter()) {
                domain.retire(early.protect(staleLink), pool::add);
                assertSame(staleLink.get(), late.protect(staleLink));
            }
            assertEquals(List.of(staleLink.get()), pool);
        }
    }

    @Test
    void resourceRetiredTwiceIsRefusedEvenAfterItsDisposal() {
        earlierCall(() -> domain.retire(resource));
        assertBlamesEarlierCall(() -> domain.retire(resource), "already retired");
        assertBlamesEarlierCall(() -> domain.retire(resource, Resource::close), "already retired");
        resource.assertDisposedOnce();
    }

    @Test
    void anyObjectRetiredTwiceBeforeItsDisposalIsRefused() {
        List<Object> pool = new ArrayList<>();
        try (Guard guard = domain.enter()) {
            Object node = guard.protect(new AtomicReference<>(new Object()));
            earlierCall(() -> domain.retire(node, pool::add));
            assertBlamesEarlierCall(() -> domain.retire(node, pool::add), "already retired");
        }
        assertEquals(1, pool.size());
    }

    @Test
    void protectRefusesAResourceThatWasRetiredButNotUnlinked() {
        earlierCall(() -> domain.retire(source.get()));
        try (Guard guard = domain.enter()) {
            assertBlamesEarlierCall(() -> guard.protect(source), "still linked");
            assertBlamesEarlierCall(() -> guard.protect(0, source), "still linked");
            assertBlamesEarlierCall(() -> guard.protect(0, source, AtomicReference::get), "still linked");
        }
    }

    @Test
    void protectRefusesALinkedResourceThatAwaitsItsDisposer() {
        try (Guard guard = domain.enter()) {
            earlierCall(() -> domain.retire(guard.protect(source), Resource::close));
            assertBlamesEarlierCall(() -> guard.protect(source), "still linked");
            resource.use();
        }
        resource.assertDisposedOnce();
    }

    @Test
    void pooledResourceMayBeLinkedAndRetiredAgainEvenByItsDisposer() {
        for (int round = 0; round < 3; round++) {
            try (Guard guard = domain.enter()) {
                assertSame(resource, guard.protect(source));
                domain.retire(source.getAndSet(null), source::set);
            }
        }
        domain.retire(source.getAndSet(null), domain::retire);
        resource.assertDisposedOnce();
    }

    @ParameterizedTest
    @EnumSource
    void closeNamesTheOpenGuardOfAnyThreadAndChangesNothing(GuardKind kind) {
        Worker reader = fixture.worker("reader");
        AtomicReference<Guard> guard = new AtomicReference<>();
        reader.run(() -> earlierCall(() -> guard.set(kind.open(domain))));
        assertBlamesEarlierCall(domain::close, "1 open guard");
        assertBlamesEarlierCall(() -> domain.close(BRIEFLY), "1 open guard");
        reader.run(() -> assertBlamesEarlierCall(domain::close, "open guard"));
        assertFalse(domain.isClosed());
        reader.run(guard.get()::close);
    }

    @Test
    void guardOfADeadThreadIsReleasedByABarrierAndReportedOnceByClose() {
        Stall first = fixture.stall(domain);
        Worker.Step<Void> waiter =
                fixture.worker("waiter").start(domain::barrier).assertBlocked();
        first.reader().close();
        waiter.join();
        first.resource().assertDisposedOnce();

        Stall second = fixture.stall(domain);
        second.reader().close();
        assertRefused(domain::close, "open guard");
        second.resource().assertDisposedOnce();
        domain.close();
    }

    @Test
    void closeWaitsForAnotherThreadsDisposerAndWhatItRetires() throws InterruptedException {
        Semaphore proceed = new Semaphore(0);
        Worker.Step<Void> writer = fixture.worker("writer")
                .start(() -> domain.retire(() -> {
                    proceed.acquire();
                    domain.retire(resource);
                }));
        eventually("the disposer has begun", proceed::hasQueuedThreads);
        assertFalse(domain.barrier(BRIEFLY));
        assertFalse(domain.close(BRIEFLY));
        Worker.Step<Void> closer = fixture.worker("closer").start(domain::close).assertBlocked();
        proceed.release();
        closer.join();
        resource.assertDisposedOnce();
        writer.join();
    }

    @Test
    void failureOfADisposerGoesToTheHandlerAndNotToTheReader() {
        List<Throwable> handled = new ArrayList<>();
        ReclamationDomain handling = fixture.domain(DomainOptions.defaults().withFailureHandler(handled::add));
        IOException failure = new IOException();
        try (Guard guard = handling.enter()) {
            guard.protect(source);
            handling.retire(source.getAndSet(null), unused -> {
                throw failure;
            });
        }
        assertEquals(List.of(failure), handled);
        assertEquals(new DomainStats(1, 1, 1, 0, 0), handling.stats());
    }

    private static void earlierCall(Runnable call) {
        call.run();
    }

    private static void assertBlamesEarlierCall(Executable call, String words) {
        IllegalStateException refusal = assertThrows(IllegalStateException.class, call);
        assertMentions(refusal.getMessage(), words);
        assertTrue(Stream.of(refusal.getCause().getStackTrace())
                .anyMatch(frame -> frame.getMethodName().equals("earlierCall")));
    }
}
