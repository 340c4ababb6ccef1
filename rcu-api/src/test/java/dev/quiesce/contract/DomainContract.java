package dev.quiesce.contract;

import static dev.quiesce.contract.Checks.assertAtMost;
import static dev.quiesce.contract.Checks.assertFreed;
import static dev.quiesce.contract.Fixture.MANUAL;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.quiesce.DomainOptions;
import dev.quiesce.ReclamationDomain;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;

/**
 * What every {@link ReclamationDomain} promises. Extend this class to test a strategy:
 *
 * <pre>{@code
 * class MyStrategyTest extends DomainContract {
 *     protected ReclamationDomain newDomain(DomainOptions options) {
 *         return new MyDomain(options);
 *     }
 * }
 * }</pre>
 *
 * <p>If the domain is an {@link RcuDomain} that needs them, the tests register their threads and report quiescent
 * states. A test in a subclass may take a {@link Fixture} as its last parameter.
 */
@ExtendWith(FixtureExtension.class)
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD) // An untimed wait ignores interrupts.
public abstract class DomainContract
        implements NeverEarlyContract,
                SlotsContract,
                ExactlyOnceContract,
                PromptnessContract,
                ReadersDoNotPayContract,
                BacklogContract,
                FailingDisposerContract,
                WaitingContract,
                CloseContract,
                MisuseContract,
                AnyThreadsContract,
                ExecutorContract {

    /** Returns a new domain of the strategy under test. The suite closes it. */
    protected abstract ReclamationDomain newDomain(DomainOptions options);

    /** Returns whether a stalled reader holds up only what it protected, as under hazard pointers. By default, no. */
    protected boolean boundsGarbageUnderStalledReader() {
        return false;
    }

    @Test
    final void backlogBehindAStalledReaderIsBoundedIfPromisedAndDrainsAfterwards(Fixture fixture) {
        int threshold = 100;
        ReclamationDomain domain = fixture.domain(MANUAL.withReclaimThreshold(threshold));
        Stall stall = fixture.stall(domain);
        long peak = BacklogContract.peakPending(domain, 100 * threshold);
        if (boundsGarbageUnderStalledReader()) {
            assertAtMost(4L * threshold, peak, "objects pending behind a stalled reader");
        }
        stall.end();
        assertFreed(domain, stall.resource());
        assertEquals(0, domain.stats().pending());
    }
}
