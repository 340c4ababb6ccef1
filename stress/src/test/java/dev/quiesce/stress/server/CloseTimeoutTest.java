package dev.quiesce.stress.server;

import static dev.quiesce.contract.Checks.BRIEFLY;
import static dev.quiesce.contract.Checks.assertMentions;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.Reloadable;
import dev.quiesce.Retained;
import dev.quiesce.contract.Blocker;
import dev.quiesce.contract.Resource;
import dev.quiesce.contract.Stall;
import dev.quiesce.contract.Worker;
import dev.quiesce.epoch.PinGuard;
import dev.quiesce.epoch.Swapper;
import dev.quiesce.lifelock.LifeLock;
import dev.quiesce.lifelock.LifeLocked;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A shutdown with one request stuck: each untimed close gives up and says why, and nothing closes early. */
@SuppressWarnings("MustBeClosedChecker") // The stuck request closes what it opened, later.
class CloseTimeoutTest {
    private static final DomainOptions BOUNDED =
            DomainOptions.defaults().withName("models").withCloseTimeout(BRIEFLY);

    private final CapturedLog log = new CapturedLog();
    private final Worker request = new Worker("stuck-request");
    private final Resource value = new Resource();

    @AfterEach
    void tidy() {
        request.close();
        log.close();
    }

    @ParameterizedTest
    @ValueSource(strings = {"rcu", "qsbr", "hazptr", "epoch"})
    void aDomainNamesTheReaderAndKeepsTheInterruptFlag(String strategy) {
        ReclamationDomain domain = ReclamationDomain.create(strategy, BOUNDED);
        Stall stall = new Stall(domain, request);
        Thread.currentThread().interrupt();
        domain.close();
        assertTrue(Thread.interrupted());
        assertMentions(log.awaitOnly("Gave up closing domain"), "models", "stuck-request", "1 objects");
        stall.resource().use();
        stall.end();
        stall.resource().awaitDisposal();
    }

    @ParameterizedTest
    @ValueSource(strings = {"rcu", "checked"})
    void aDomainGivesUpOnADisposerThatHangs(String strategy) {
        ReclamationDomain domain = ReclamationDomain.create(strategy, BOUNDED);
        Blocker hung = new Blocker();
        request.start(() -> domain.retire(hung));
        hung.awaitBegun();
        domain.close();
        assertMentions(log.awaitOnly("Gave up closing domain"), "models", "disposer");
        hung.release();
    }

    @Test
    void aReloadableCountsWhatIsStillOpen() {
        try (ReclamationDomain domain = ReclamationDomain.create("hazptr", BOUNDED)) {
            Reloadable<Resource> current = Reloadable.of(domain, value);
            try (Retained<Resource> held = current.retain()) {
                current.close();
                assertMentions(log.awaitOnly("Gave up closing a Reloadable"), "models", "1 of its values", "1 holds");
                held.get().use();
            }
            value.awaitDisposal();
        }
    }

    @Test
    void aSwapperDisposesOfItsValueWhenThePinCloses() {
        Swapper<Resource> swapper = Swapper.create(value, Resource::close, BOUNDED);
        PinGuard pin = request.call(() -> swapper.registerReader().pin());
        swapper.close();
        log.awaitOnly("Gave up closing");
        value.use();
        request.run(pin::close);
        value.awaitDisposal();
    }

    @Test
    void aLifeLockedKeepsItsValueForALaterClose() {
        LifeLocked<Resource> locked = LifeLocked.of(value, Resource::close, BOUNDED);
        Retained<Resource> held = request.call(() -> locked.weak().lock());
        locked.close();
        log.awaitOnly("Gave up closing");
        value.use();
        request.run(held::close);
        locked.close();
        value.assertDisposedOnce();
    }

    @Test
    void aBareLifeLockGoesOnWaitingSinceItsOwnerTearsDownNext() {
        LifeLock lock = new LifeLock(BOUNDED.withCloseTimeout(BRIEFLY.dividedBy(1_000)));
        Retained<Resource> held = request.call(() -> lock.weak(value).lock());
        try (Worker owner = new Worker("owner")) {
            Worker.Step<Void> closing = owner.start(lock::close).assertBlocked();
            request.run(held::close);
            closing.join();
        }
    }
}
