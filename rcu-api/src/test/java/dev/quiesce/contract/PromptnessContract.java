package dev.quiesce.contract;

import static dev.quiesce.contract.Checks.BRIEFLY;
import static dev.quiesce.contract.Checks.assertAtMost;
import static dev.quiesce.contract.Checks.retireNew;
import static dev.quiesce.contract.Eventually.eventually;
import static dev.quiesce.contract.Fixture.MANUAL;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;

/** Promise 3: disposal needs no further call, and the thread that sees to it is there only while it is needed. */
interface PromptnessContract {
    @Test
    default void objectRetiredByAThreadThatParksForGoodIsDisposed(Fixture fixture) {
        ReclamationDomain domain = fixture.domain();
        fixture.worker("idle").call(() -> retireNew(domain)).awaitDisposal();
    }

    /** A busy machine can only add delay, so it may make a few rounds late, but not most of them. */
    @Test
    default void disposalFollowsALongReadWithinAboutAHundredMilliseconds(Fixture fixture) throws InterruptedException {
        ReclamationDomain domain = fixture.domain();
        long limitMillis = 150;
        int late = 0;
        for (int prompt = 0; prompt < 3; ) {
            Stall stall = fixture.stall(domain);
            Thread.sleep(600); // The length of the read: time for a reclaimer to back off too far.
            stall.end();
            long left = System.nanoTime();
            stall.resource().awaitDisposal();
            if (TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - left) <= limitMillis) {
                prompt++;
            } else {
                assertAtMost(3, ++late, "rounds with over " + limitMillis + " ms from the reader's exit to disposal");
            }
        }
    }

    @Test
    default void overlappingReadersDoNotPostponeDisposalForever(Fixture fixture) {
        ReclamationDomain domain = fixture.domain();
        Stall earlier = fixture.stall(domain);
        AtomicReference<Guard> latest = new AtomicReference<>(domain.lease());
        earlier.end();
        eventually("the object is disposed though some guard is always open", () -> {
            latest.getAndSet(domain.lease()).close();
            return earlier.resource().isDisposed();
        });
        latest.get().close();
    }

    @Test
    default void backgroundThreadIsADaemonThatComesAndGoesWithTheGarbage(Fixture fixture) {
        ReclamationDomain domain = fixture.domain();
        Stall stall = fixture.stall(domain);
        stall.end();
        stall.resource().awaitDisposal();
        Thread background = stall.resource().disposedBy(); // It may serve other domains too.
        assertTrue(background.isDaemon(), "The background thread is not a daemon");
        eventually("the idle thread ends", () -> !background.isAlive());
        retireNew(domain).awaitDisposal();
    }

    @Test
    default void withoutBackgroundReclaimOnlyCallersDispose(Fixture fixture) throws InterruptedException {
        ReclamationDomain domain = fixture.domain(MANUAL);
        Stall stall = fixture.stall(domain);
        CompletableFuture<Void> barrier = domain.barrierAsync();
        assertFalse(domain.barrier(BRIEFLY));
        assertFalse(domain.close(BRIEFLY));
        stall.end();
        Thread.sleep(50); // Time for a thread that should not be there to dispose.
        assertFalse(barrier.isDone());

        domain.close();
        assertSame(Thread.currentThread(), stall.resource().disposedBy());
        assertTrue(barrier.isDone());
    }
}
