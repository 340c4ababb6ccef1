package dev.quiesce.stress.race;

import dev.quiesce.snapshot.SnapshotGuard;
import dev.quiesce.snapshot.Storage;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressMeta;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;

/** A sweep takes a stale snapshot from a live thread only if that thread will not use it. */
@JCStressTest
@JCStressMeta(Sighting.class)
@State
public class EvictionAgainstLoad extends Duel {
    /** With no background thread, the update itself sweeps, and so collides with every sample. */
    private final Storage<Value> storage = new Storage<>(old, Value::close, null, OPTIONS);

    @Actor
    public void reader() {
        try (SnapshotGuard<Value> guard = storage.load()) {}
        setOffClogged();
        try (SnapshotGuard<Value> guard = storage.load()) {
            hold(guard.get());
        }
    }

    @Actor
    public void sweeper() {
        setOff();
        storage.update(fresh);
        meet();
    }

    @Arbiter
    public void arbiter(LL_Result result) {
        storage.close();
        judge(result);
    }
}
