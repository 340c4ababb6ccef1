package dev.quiesce.hazptr;

import static dev.quiesce.contract.Checks.assertFreed;
import static dev.quiesce.contract.Checks.assertHeld;
import static dev.quiesce.contract.Checks.assertRefused;

import dev.quiesce.DomainOptions;
import dev.quiesce.Guard;
import dev.quiesce.HazptrDomain;
import dev.quiesce.contract.Resource;
import dev.quiesce.engine.fence.EpochClock;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;

/** A guard enters with no fence, so close can miss it. The race is too narrow to run, so this sets up its result. */
class MissedGuardTest {
    @Test
    void aProtectThatIsRefusedLeavesEarlierHazardsAlone() {
        HazptrDomain domain = Hazptr.newDomain(DomainOptions.defaults().withBackgroundReclaim(false));
        AtomicReference<Resource> source = new AtomicReference<>(new Resource());
        Resource held;
        try (Guard guard = domain.enter()) {
            held = guard.protect(source);
            domain.retire(source.getAndSet(new Resource()));
            assertHeld(domain, held);

            ((EpochClock) domain).raiseClosingBit();
            ((EpochClock) domain).declareReadersGone();
            assertRefused(() -> guard.protect(0, source), "closed");
            assertHeld(domain, held);
        }
        assertFreed(domain, held);
    }
}
