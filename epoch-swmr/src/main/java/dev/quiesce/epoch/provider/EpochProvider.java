package dev.quiesce.epoch.provider;

import dev.quiesce.DomainOptions;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.engine.diagnosis.Jars;
import dev.quiesce.epoch.EpochDomain;
import dev.quiesce.spi.ReclamationProvider;

/** Offers the strategy "epoch". */
public final class EpochProvider implements ReclamationProvider {
    @Override
    public String name() {
        return "epoch";
    }

    @Override
    public ReclamationDomain create(DomainOptions options) {
        Jars.requireOneVersion();
        return EpochDomain.create(options);
    }
}
