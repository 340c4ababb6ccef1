package dev.quiesce.stress.race;

import dev.quiesce.snapshot.SnapshotGuard;
import dev.quiesce.snapshot.Storage;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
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
    /** A sweep is a daemon's job, every 10 ms. To collide with every sample, the second actor does it instead. */
    private static final MethodHandle SWEEP = findSweep();

    private final Storage<Value> storage = new Storage<>(old);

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
        try {
            SWEEP.invokeExact(storage);
        } catch (Throwable e) {
            throw new IllegalStateException("The sweep failed", e);
        }
        meet();
    }

    @Arbiter
    public void arbiter(LL_Result result) {
        storage.close();
        judge(result);
    }

    /** Returns {@code storage -> storage.sweeps.sweep()}. */
    static MethodHandle findSweep() {
        try {
            MethodHandles.Lookup lookup = MethodHandles.privateLookupIn(Storage.class, MethodHandles.lookup());
            MethodHandle sweeps = lookup.unreflectGetter(Storage.class.getDeclaredField("sweeps"));
            return MethodHandles.filterReturnValue(
                    sweeps,
                    MethodHandles.dropReturn(lookup.findVirtual(
                            sweeps.type().returnType(), "sweep", MethodType.methodType(boolean.class))));
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("Storage's sweep has moved; update EvictionAgainstLoad", e);
        }
    }
}
