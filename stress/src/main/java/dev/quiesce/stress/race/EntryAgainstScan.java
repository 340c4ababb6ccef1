package dev.quiesce.stress.race;

import dev.quiesce.Guard;
import dev.quiesce.RcuDomain;
import dev.quiesce.engine.domain.AbstractDomain;
import dev.quiesce.engine.reader.ReaderSeat;
import dev.quiesce.rcu.Rcu;
import java.util.concurrent.ThreadLocalRandom;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressMeta;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;

/** Either the scan sees the reader enter, or the reader sees the unlink. */
@JCStressTest
@JCStressMeta(Sighting.class)
@State
public class EntryAgainstScan extends Duel {
    private enum Entry {
        /** The seat is up to date, so outside full mode the reader has no fence. */
        FAST,
        /** The seat is old enough for a scan to believe it without a heavy barrier. */
        SLOW,
        /** The thread has no seat yet. */
        FIRST,
        /** The seat is borrowed. */
        LEASE,
        /** The same, as a virtual thread does it: with no monitor, which would be a second fence. */
        LOAN
    }

    @SuppressWarnings("this-escape") // pick touches only the superclass.
    private final Entry entry = pick(Entry.values());

    private final RcuDomain domain = Rcu.newDomain(OPTIONS);

    @Actor
    public void reader() {
        switch (entry) {
            case FAST, SLOW -> warmUp(domain);
            case LOAN -> borrow().exit();
            case FIRST, LEASE -> {}
        }
        meet();
        setOffClogged();
        if (entry == Entry.LOAN) {
            ReaderSeat seat = borrow();
            hold(source.get());
            seat.exit();
            return;
        }
        try (Guard guard = entry == Entry.LEASE ? domain.lease() : domain.enter()) {
            hold(guard.protect(source));
        }
    }

    private ReaderSeat borrow() {
        return ((AbstractDomain<?, ?>) domain).readers().borrow(Thread.currentThread());
    }

    @Actor
    public void reclaimer() {
        meet();
        if (entry == Entry.SLOW) {
            leaveBehind(domain);
        }
        if (ThreadLocalRandom.current().nextBoolean()) {
            replaceAndReclaim(domain);
        } else {
            setOff();
            replaceAndPoll(domain);
        }
    }

    @Arbiter
    public void arbiter(LL_Result result) {
        domain.close();
        judge(result);
    }
}
