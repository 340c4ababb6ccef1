package dev.quiesce.cache;

import static dev.quiesce.contract.Checks.BRIEFLY;
import static dev.quiesce.contract.Checks.assertAtMost;
import static dev.quiesce.contract.Checks.assertMentions;
import static dev.quiesce.contract.Checks.assertRefused;
import static dev.quiesce.contract.Eventually.PATIENCE;
import static dev.quiesce.contract.Eventually.eventually;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.Reloadable;
import dev.quiesce.Retained;
import dev.quiesce.contract.Blocker;
import dev.quiesce.contract.Resource;
import dev.quiesce.contract.Worker;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.provider.ValueSource;

/** Reloadable belongs to rcu-api, which has no strategy to test it with. */
@ValueSource(strings = {"rcu", "qsbr", "hazptr", "epoch", "checked", "outside", "outside-qsbr"})
class ReloadableTest extends UnderEachStrategy {
    private final Resource first = new Resource();
    private final Resource second = new Resource();
    private Reloadable<Resource> reloadable;

    @BeforeEach
    void create() {
        reloadable = Reloadable.of(domain, first);
    }

    @Test
    void replacedValueOutlivesItsReader() {
        CompletableFuture<Void> disposed = reloadable.read(value -> {
            CompletableFuture<Void> pending = reloadable.set(second);
            domain.reclaim();
            value.use();
            assertFalse(pending.isDone());
            assertSame(second, reloadable.read(next -> next));
            return pending;
        });
        awaitDone(disposed);
        first.assertDisposedOnce();
        second.use();
    }

    @Test
    void readPassesOnWhatItsUseThrows() {
        IOException failure = new IOException();
        assertSame(
                failure,
                assertThrows(
                        IOException.class,
                        () -> reloadable.read(value -> {
                            throw failure;
                        })));
        reloadable.close();
        first.assertDisposedOnce();
    }

    @Test
    void getNeedsAGuardOfTheSameDomain() {
        try (ReclamationDomain other = ReclamationDomain.create("rcu");
                Guard foreign = other.enter();
                Guard guard = domain.enter()) {
            assertThrows(IllegalArgumentException.class, () -> reloadable.get(foreign));
            assertSame(first, reloadable.get(guard));
        }
    }

    @Test
    void retainHoldsUpItsOwnValueAndNoOther() {
        Retained<Resource> held = worker().call(reloadable::retain);
        CompletableFuture<Void> firstDisposed = reloadable.set(second);
        awaitDone(reloadable.set(new Resource()));
        second.assertDisposedOnce();
        held.get().use();
        assertFalse(firstDisposed.isDone());
        held.close();
        awaitDone(firstDisposed);
        first.assertDisposedOnce();
    }

    @Test
    void retainedThatIsClosedTwiceReleasesOnce() {
        try (Retained<Resource> other = reloadable.retain()) {
            Retained<Resource> twice = reloadable.retain();
            reloadable.set(second);
            twice.close();
            twice.close();
            assertRefused(twice::get, "closed");
            assertEquals(1, reloadable.retainCount());
            reclaim();
            other.get().use();
        }
    }

    @Test
    void droppedRetainedFailsCloseAndCostsNoOtherValue() {
        WeakReference<?> dropped = new WeakReference<>(reloadable.retain());
        CompletableFuture<Void> disposed = reloadable.set(second);
        awaitCollection(dropped);
        assertRefused(reloadable::close, "Retained", "dropped");
        assertTrue(disposed.isCompletedExceptionally());
        first.use();
        second.assertDisposedOnce();
    }

    @Test
    void droppedRetainedFailsTheFutureOfCloseAsync() {
        WeakReference<?> dropped = new WeakReference<>(reloadable.retain());
        CompletableFuture<Void> closed = reloadable.closeAsync();
        awaitCollection(dropped);
        eventually("the leak is found", () -> reloadable.retainCount() == 0);
        awaitDone(closed);
        assertMentions(String.valueOf(causeOf(closed).getMessage()), "Retained", "dropped");
        first.use();
    }

    @Test
    void retainedIsNotTakenForDroppedWhileAFinalizerCanReachIt() {
        CompletableFuture<Retained<Resource>> handedOn = new CompletableFuture<>();
        Queue<Finalizable> owner = new ArrayDeque<>();
        owner.add(new Finalizable(reloadable.retain(), handedOn));
        CompletableFuture<Void> disposed = reloadable.set(second);
        awaitCollection(new WeakReference<>(owner.remove()));
        try (Retained<Resource> held = handedOn.join()) {
            assertEquals(1, reloadable.retainCount());
            held.get().use();
        }
        awaitDone(disposed);
        first.assertDisposedOnce();
    }

    private record Finalizable(Retained<Resource> held, CompletableFuture<Retained<Resource>> heir) {
        @Override
        @SuppressWarnings({"deprecation", "removal", "Finalize"})
        protected void finalize() {
            heir.complete(held);
        }
    }

    @Test
    void closeInsideADisposerNamesTheCureAndCloseAsyncThereLosesNothing() {
        Reloadable.of(domain, reloadable).close();
        eventually("the handler is told", () -> !failures.isEmpty());
        assertMentions(String.valueOf(failures.remove(0).getMessage()), "Reloadable", "disposer", "closeAsync");
        first.use();
        Reloadable.of(domain, reloadable, inner -> inner.closeAsync()).close();
        reclaim();
        goOffline();
        first.awaitDisposal();
    }

    @Test
    void settingTheCurrentValueChangesNothing() {
        assertTrue(reloadable.set(first).isDone());
        assertTrue(reloadable.compareAndSet(first, first));
        reclaim();
        first.use();
    }

    @Test
    void retainedValueMayBeSetAgain() {
        CompletableFuture<Void> disposed;
        try (Retained<Resource> held = reloadable.retain()) {
            disposed = reloadable.set(second);
            reclaim();
            awaitDone(reloadable.set(held.get()));
        }
        reclaim();
        first.use();
        assertFalse(disposed.isDone());
        reloadable.close();
        assertTrue(disposed.isDone());
        first.assertDisposedOnce();
    }

    @Test
    void guardedValueMayBeSetAgainAndReplacedAgain() {
        reloadable.read(value -> {
            reloadable.set(second);
            reloadable.set(value);
            reloadable.set(new Resource());
            domain.reclaim();
            value.use();
            return null;
        });
        reloadable.close();
        first.assertDisposedOnce();
        second.assertDisposedOnce();
    }

    @Test
    void failedCompareAndSetLeavesTheValueWithItsCaller() {
        assertFalse(reloadable.compareAndSet(new Resource(), second));
        reloadable.close();
        assertFalse(reloadable.compareAndSet(first, second));
        second.use();
    }

    @Test
    void nullIsRefused() {
        assertThrows(NullPointerException.class, () -> reloadable.set(null));
        assertThrows(NullPointerException.class, () -> reloadable.readAsync(null));
        assertThrows(NullPointerException.class, () -> Reloadable.of(domain, null));
        assertSame(first, reloadable.read(value -> value));
    }

    @Test
    void closeRefusesReadsAndDisposesOfWhatIsSetLater() {
        reloadable.close();
        first.assertDisposedOnce();
        assertRefused(() -> reloadable.read(value -> value), "Reloadable is closed");
        assertRefused(reloadable::retain, "Reloadable is closed");
        assertRefused(() -> reloadable.readAsync(CompletableFuture::completedFuture), "Reloadable is closed");
        assertRefused(() -> reloadable.set(second), "Reloadable is closed");
        second.assertDisposedOnce();
        assertFalse(domain.isClosed());
        reloadable.close();
    }

    @Test
    void heldValueThatIsSetAfterCloseIsNotDisposedUnderItsHolder() throws InterruptedException {
        try (Retained<Resource> held = reloadable.retain()) {
            assertFalse(reloadable.close(BRIEFLY));
            assertRefused(() -> reloadable.set(held.get()), "closed");
            first.use();
        }
        assertTrue(reloadable.close(PATIENCE));
        first.assertDisposedOnce();
    }

    @Test
    void closeWaitsForAHolderThroughAnInterrupt() {
        goOffline();
        Retained<Resource> held = reloadable.retain();
        Worker closer = worker();
        Worker.Step<Boolean> closing = closer.submit(() -> {
            Thread.currentThread().interrupt();
            reloadable.close();
            return Thread.interrupted();
        });
        closing.assertBlocked();
        held.close();
        assertTrue(closing.join());
        first.assertDisposedOnce();
    }

    @Test
    void interruptedTimedCloseStillCloses() {
        goOffline();
        Thread.currentThread().interrupt();
        assertThrows(InterruptedException.class, () -> reloadable.close(PATIENCE));
        first.awaitDisposal();
    }

    @Test
    void closeInsideAReadThrowsAndChangesNothing() {
        assertRefused(() -> reloadable.read(value -> reloadable.close(PATIENCE)), "own", "guard");
        assertSame(first, reloadable.read(value -> value));
        awaitDone(reloadable.read(value -> reloadable.closeAsync()));
        first.assertDisposedOnce();
    }

    @Test
    void timedCloseDoesNotWaitBehindADisposer() throws InterruptedException {
        useDomain(DomainOptions.defaults().withReclaimThreshold(0));
        goOffline();
        Blocker slow = new Blocker();
        Reloadable<Blocker> blocked = Reloadable.of(domain, slow);
        assertFalse(blocked.close(BRIEFLY));
        slow.awaitBegun();
        slow.release();
        assertTrue(blocked.close(PATIENCE));
    }

    @Test
    void closeNeedsNoBackgroundThread() throws InterruptedException {
        useDomain(DomainOptions.defaults().withBackgroundReclaim(false));
        Reloadable.of(domain, first).close();
        first.assertDisposedOnce();
        assertTrue(Reloadable.of(domain, second).close(Duration.ZERO));
        second.assertDisposedOnce();
    }

    @Test
    void closingTheDomainFirstLosesNothing() {
        Retained<Resource> held = reloadable.retain();
        domain.close();
        assertRefused(reloadable::retain, "domain is closed");
        assertRefused(() -> reloadable.set(second), "domain is closed");
        second.assertDisposedOnce();
        reloadable.closeAsync();
        first.use();
        held.close();
        reloadable.close();
        first.assertDisposedOnce();
    }

    @Test
    void failingDisposerGoesToTheHandlerAndStillCountsAsDone() {
        IOException failure = new IOException();
        Reloadable.of(domain, "value", value -> {
                    throw failure;
                })
                .close();
        eventually("the handler is told", () -> failures.remove(failure));
    }

    @Test
    void readAsyncHoldsTheValuePastATimeOutAndACancel() {
        CompletableFuture<String> task = new CompletableFuture<>();
        CompletableFuture<String> timed = reloadable.readAsync(value -> task).orTimeout(1, TimeUnit.MILLISECONDS);
        assertInstanceOf(
                TimeoutException.class,
                assertThrows(CompletionException.class, timed::join).getCause());
        reloadable.readAsync(value -> task).cancel(true);
        CompletableFuture<Void> disposed = reloadable.set(second);
        reclaim();
        first.use();
        assertEquals(2, reloadable.retainCount());
        task.complete("done");
        awaitDone(disposed);
        first.assertDisposedOnce();
    }

    @Test
    void readAsyncMirrorsItsStageAndLetsGoIfThereIsNone() {
        RuntimeException failure = new RuntimeException();
        assertSame(
                first, reloadable.readAsync(CompletableFuture::completedFuture).join());
        assertSame(failure, causeOf(reloadable.readAsync(value -> CompletableFuture.failedFuture(failure))));
        assertSame(failure, causeOf(reloadable.readAsync(value -> {
            throw failure;
        })));
        assertInstanceOf(NullPointerException.class, causeOf(reloadable.readAsync(value -> null)));
        assertEquals(0, reloadable.retainCount());
    }

    @Test
    void readAsyncThatCannotWatchItsStageNeverDisposesUnderIt() {
        CompletableFuture<String> running = new CompletableFuture<>() {
            @Override
            public <U> CompletableFuture<U> handle(BiFunction<? super String, Throwable, ? extends U> action) {
                throw new StackOverflowError();
            }
        };
        assertThrows(StackOverflowError.class, () -> reloadable.readAsync(value -> running));
        reloadable.set(second);
        reclaim();
        first.use();
    }

    @Test
    void oldestPendingAgeShowsAForgottenRetainedOfAReplacedValue() {
        Retained<Resource> forgotten = reloadable.retain();
        assertEquals(Optional.empty(), reloadable.oldestPendingAge());
        CompletableFuture<Void> disposed = reloadable.set(second);
        long replacedBy = System.nanoTime();
        awaitDone(reloadable.set(new Resource()));
        long atLeast = System.nanoTime() - replacedBy;
        assertTrue(reloadable.oldestPendingAge().orElseThrow().toNanos() >= atLeast);
        forgotten.close();
        awaitDone(disposed);
        assertEquals(Optional.empty(), reloadable.oldestPendingAge());
    }

    @Test
    void closeGivesUpAtTheDomainsTimeOutAndTheRestFollows() {
        useDomain(DomainOptions.defaults().withCloseTimeout(BRIEFLY));
        Resource stuck = new Resource();
        Reloadable<Resource> bounded = Reloadable.of(domain, stuck);
        Retained<Resource> request = bounded.retain();
        Thread.currentThread().interrupt();
        bounded.close();
        assertTrue(Thread.interrupted());
        domain.close();
        request.get().use();
        request.close();
        stuck.awaitDisposal();
    }

    @Test
    void closeThatStallsFindsADroppedRetainedWithNoCollectionOfOurs() {
        useDomain(DomainOptions.defaults().withStallWarning(BRIEFLY));
        Reloadable<Resource> leaky = Reloadable.of(domain, second);
        worker().run(() -> leaky.retain().get().use());
        assertRefused(leaky::close, "Retained", "dropped");
        second.use();
    }

    @Test
    void writerThatReplacesFlatOutKeepsOnlyAFewValuesOpen() {
        goOffline();
        AtomicInteger open = new AtomicInteger(1);
        try (ReclamationDomain unaided = ReclamationDomain.create(
                        strategy, DomainOptions.defaults().withBackgroundReclaim(false));
                Reloadable<Object> large = Reloadable.of(unaided, new Object(), value -> open.decrementAndGet())) {
            for (int reload = 0; reload < 500; reload++) {
                assertAtMost(4, open.incrementAndGet(), "open values");
                large.set(new Object());
            }
        }
        assertEquals(0, open.get());
    }

    @Test
    void holdersOfManyThreadsAreAllCountedWhenTheValueIsReplaced() {
        Queue<Retained<Resource>> kept = new ConcurrentLinkedQueue<>();
        Stream.of(worker(), worker(), worker())
                .map(holder -> holder.start(() -> {
                    for (int round = 0; round < 20_000; round++) {
                        kept.add(reloadable.retain());
                        reloadable.retain().close();
                    }
                }))
                .toList()
                .forEach(Worker.Step::join);
        assertEquals(60_000, reloadable.retainCount());
        CompletableFuture<Void> disposed = reloadable.set(second);
        Retained<Resource> last = kept.remove();
        kept.forEach(Retained::close);
        reclaim();
        last.get().use();
        assertEquals(1, reloadable.retainCount());
        last.close();
        awaitDone(disposed);
        first.assertDisposedOnce();
    }

    private static Throwable causeOf(CompletableFuture<?> future) {
        return assertThrows(CompletionException.class, future::join).getCause();
    }
}
