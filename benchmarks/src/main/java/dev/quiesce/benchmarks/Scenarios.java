package dev.quiesce.benchmarks;

import dev.quiesce.benchmarks.collections.CollectionScenarios;
import dev.quiesce.benchmarks.containers.CacheScenarios;
import dev.quiesce.benchmarks.containers.ContainerScenarios;
import dev.quiesce.benchmarks.heap.HeapScenarios;
import dev.quiesce.benchmarks.offheap.OffHeapScenarios;
import dev.quiesce.benchmarks.reclamation.DisturbanceScenarios;
import dev.quiesce.benchmarks.reclamation.ReadScenarios;
import dev.quiesce.benchmarks.reclamation.WriteScenarios;
import dev.quiesce.benchmarks.snapshot.SnapshotScenarios;
import dev.quiesce.benchmarks.startup.StartupScenarios;
import dev.quiesce.benchmarks.suite.Scenario;
import java.util.ArrayList;
import java.util.List;

/** The registry: every scenario of the suite, in the order of the report. */
public final class Scenarios {
    private Scenarios() {}

    /** Returns a fresh declaration of each. */
    public static List<Scenario> all() {
        List<Scenario> all = new ArrayList<>();
        all.addAll(ReadScenarios.all());
        all.addAll(DisturbanceScenarios.all());
        all.addAll(WriteScenarios.all());
        all.addAll(StartupScenarios.all());
        all.addAll(SnapshotScenarios.all());
        all.addAll(ContainerScenarios.all());
        all.addAll(CacheScenarios.all());
        all.addAll(CollectionScenarios.all());
        all.addAll(OffHeapScenarios.all());
        all.addAll(HeapScenarios.all());
        return all;
    }
}
