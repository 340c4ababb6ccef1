package dev.quiesce.stress.race;

import dev.quiesce.Retained;
import dev.quiesce.lifelock.LifeLocked;
import dev.quiesce.lifelock.WeakRef;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressMeta;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;

/** Either {@code close} waits for the holder, or {@code WeakRef.lock} is refused for good. */
@JCStressTest
@JCStressMeta(Sighting.class)
@State
public class LockAgainstClose extends Duel {
    private final LifeLocked<Value> locked = LifeLocked.of(old);
    private final WeakRef<Value> weak = locked.weak();

    @Actor
    public void holder() {
        setOffClogged();
        try (Retained<Value> first = weak.lock();
                Retained<Value> second = weak.lock()) {
            hold(first == null ? null : first.get());
            if (first == null && second != null) {
                saw(Sighting.REVIVED);
            }
        }
    }

    @Actor
    public void closer() {
        setOff();
        closeAtOnce(locked::close);
        meet();
    }

    @Arbiter
    public void arbiter(LL_Result result) {
        closeAtOnce(locked::close); // A count that has gone wrong must show as a lost value, and not as a hang.
        judge(result);
    }
}
