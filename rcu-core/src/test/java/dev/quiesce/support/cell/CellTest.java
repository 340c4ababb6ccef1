package dev.quiesce.support.cell;

import static dev.quiesce.contract.Eventually.PATIENCE;
import static dev.quiesce.contract.Eventually.eventually;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertNotSame;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.Guard;
import dev.quiesce.RcuDomain;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.contract.Blocker;
import dev.quiesce.contract.Registration;
import dev.quiesce.contract.Resource;
import dev.quiesce.contract.Worker;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The cell and the engine's host. They belong to rcu-api, which has no strategy to test them with. */
class CellTest {
    private final List<Throwable> failures = new CopyOnWriteArrayList<>();
    private final DomainOptions options = DomainOptions.defaults().withFailureHandler(failures::add);
    private final Resource value = new Resource();
    private ReclamationDomain domain = ReclamationDomain.create("rcu", options);

    @AfterEach
    void closeDomain() throws InterruptedException {
        assertTrue(domain.close(PATIENCE));
        assertEquals(List.of(), failures);
    }

    @Test
    void aDiscardedCellIsDisposedInTheBackgroundPastAnOpenGuard() {
        try (Guard stalled = domain.enter()) {
            new Counted(value).unlinkAndDiscard();
            value.awaitDisposal();
        }
        assertNotSame(Thread.currentThread(), value.disposedBy());
    }

    @Test
    void aRetiredCellWaitsForItsGuardsAndThenForItsHolds() {
        Counted cell = new Counted(value);
        Object token = cell.hold();
        try (Guard guard = domain.enter()) {
            assertTrue(cell.unlink());
            cell.retire(true);
            assertFalse(cell.unlink());
            assertNull(cell.hold());
            cell.share(token);
            cell.release(token);
        }
        domain.barrier();
        value.use();
        cell.release(token);
        domain.barrier();
        value.assertDisposedOnce();
        assertTrue(cell.whenClosed().isDone());
    }

    @Test
    void withNoBackgroundTheLastHolderDisposesAndFollowsAChainWithoutRecursion() {
        use("rcu", options.withBackgroundReclaim(false));
        AutoCloseable link = value;
        for (int length = 0; length < 20_000; length++) {
            Counted cell = new Counted(link);
            link = cell.retain();
            cell.unlinkAndDiscard();
        }
        value.use();
        new Counted(link).unlinkAndDiscard();
        assertSame(Thread.currentThread(), value.disposedBy());
    }

    @Test
    void aDisposerThatThrowsGoesToTheHandlerAndOneThatBlocksHoldsUpNoOther() {
        IOException failure = new IOException();
        Blocker stuck = new Blocker();
        new Counted(stuck).unlinkAndDiscard();
        Host.of(domain).hurry();
        stuck.awaitBegun();
        new Counted(() -> {
                    throw failure;
                })
                .unlinkAndDiscard();
        eventually("the handler is told", () -> failures.remove(failure));
        stuck.release();
    }

    @Test
    void cellsAreStillDisposedOnceTheDomainHasClosedButNotUnderItsLastGuard() throws InterruptedException {
        Counted guarded = new Counted(value);
        try (Guard lease = domain.lease()) {
            assertFalse(domain.close(Duration.ZERO));
            assertTrue(guarded.unlink());
            guarded.retire(true);
            value.use();
        }
        value.awaitDisposal();
        domain.close();
        Resource late = new Resource();
        new Counted(late).unlinkAndDiscard();
        late.awaitDisposal();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void onlyACellThatNobodyHoldsIsUnlinkedAsIdle(boolean striped) {
        Counted cell = new Counted(value).spreadIf(striped);
        Object token = cell.hold();
        assertEquals(1, cell.holdCount());
        assertFalse(cell.unlinkIfIdle());
        assertNotNull(cell.hold());
        try (Worker other = new Worker("other")) {
            other.run(() -> cell.release(token));
        }
        assertFalse(cell.unlinkIfIdle());
        cell.release(token);
        assertTrue(cell.unlinkIfIdle());
        assertNull(cell.hold());
        cell.discard();
        value.awaitDisposal();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aWatchedCellReportsEachTimeThatItsLastHolderLeaves(boolean striped) {
        Counted cell = new Counted(value).spreadIf(striped);
        Object token = cell.hold();
        assertFalse(cell.watchIdle());
        cell.spreadIf(true).release(cell.hold());
        assertEquals(0, cell.idleReports.get());
        cell.release(token);
        cell.release(cell.hold());
        assertEquals(2, cell.idleReports.get());
        assertTrue(cell.watchIdle());
        cell.unwatchIdle();
        cell.release(cell.hold());
        assertEquals(2, cell.idleReports.get());
    }

    @Test
    void theBackgroundFindsADroppedHoldButNotOneWhoseTokenIsKept() {
        Counted kept = new Counted(new Resource());
        Object token = kept.hold();
        Counted leaked = new Counted(value);
        assertNotNull(leaked.hold());
        kept.unlinkAndDiscard();
        leaked.unlinkAndDiscard();
        CompletableFuture<Void> abandoned = leaked.whenClosed();
        eventually("the leak is found", () -> {
            System.gc();
            return abandoned.isCompletedExceptionally();
        });
        value.use();
        kept.release(token);
        domain.barrier();
        assertTrue(kept.isClosed() && !kept.isDropped());
    }

    @Test
    void aThreadGoesOfflineAndMayWaitOnlyOutsideItsGuards() {
        use("qsbr", options);
        Host host = Host.of(domain);
        assertFalse(host.goOffline());
        try (Registration online = Registration.of(domain)) {
            try (Guard guard = domain.enter()) {
                assertFalse(host.goOffline());
                assertFalse(host.mayWait());
            }
            assertTrue(host.mayWait());
            domain.retire(value);
            assertTrue(host.goOffline());
            value.awaitDisposal();
            host.goOnline();
            ((RcuDomain) domain).quiescentState();
        }
    }

    private void use(String strategy, DomainOptions other) {
        domain.close();
        domain = ReclamationDomain.create(strategy, other);
    }

    private final class Counted extends Cell<AutoCloseable> {
        final AtomicInteger idleReports = new AtomicInteger();
        private final AutoCloseable resource;

        Counted(AutoCloseable resource) {
            super(new CellGroup(Host.of(domain), "test"));
            this.resource = resource;
        }

        Counted spreadIf(boolean striped) {
            Object token = hold();
            if (striped) {
                spread();
            }
            release(token);
            return this;
        }

        void unlinkAndDiscard() {
            assertTrue(unlink());
            discard();
        }

        @Override
        public AutoCloseable value() {
            return resource;
        }

        @Override
        protected void dispose() throws Exception {
            resource.close();
        }

        @Override
        protected void idle() {
            idleReports.incrementAndGet();
        }
    }
}
