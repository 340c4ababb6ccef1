package dev.quiesce.rcu;

import dev.quiesce.DomainOptions;
import dev.quiesce.RcuDomain;
import dev.quiesce.engine.domain.AbstractDomain;
import dev.quiesce.engine.domain.Waits;
import dev.quiesce.engine.fence.EpochClock;
import dev.quiesce.engine.grace.GracePeriods;
import dev.quiesce.engine.reader.ReaderSeat;
import dev.quiesce.engine.retire.Thresholds;
import java.time.Duration;
import java.util.function.Function;
import java.util.function.IntFunction;

/** The calls by which a user of either flavour of RCU waits for a grace period. */
abstract class GraceDomain<S extends ReaderSeat> extends AbstractDomain<S, GracePeriods> implements RcuDomain {
    GraceDomain(String strategy, DomainOptions options, Function<EpochClock, S> newSeat, IntFunction<S[]> newArray) {
        super(strategy, options, Thresholds.USUAL, newSeat, newArray, GracePeriods::new);
    }

    @Override
    public final void synchronize() {
        waits().requireMayWait("synchronize");
        waits().await(endOf(advance()));
    }

    @Override
    public final boolean synchronize(Duration timeout) throws InterruptedException {
        waits().requireMayWait("synchronize");
        return waits().await(endOf(advance()), timeout);
    }

    @Override
    public final long startGracePeriod() {
        return advance();
    }

    @Override
    public final boolean pollGracePeriod(long token) {
        if (token <= 0 || token > epoch()) {
            throw new IllegalArgumentException(
                    "The token " + token + " did not come from startGracePeriod of domain " + name());
        }
        return waits().attempt(endOf(token));
    }

    private Waits.Goal endOf(long epoch) {
        return mayFence -> scanner().hasEnded(epoch, mayFence);
    }
}
