package dev.dagspan.embedded;

import java.util.OptionalLong;
import java.util.Properties;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.locks.LockSupport;
import kafka.server.BrokerServer;
import kafka.server.ControllerServer;
import kafka.server.KafkaConfig;
import kafka.server.KafkaRaftServer;
import kafka.server.Server;
import kafka.server.SharedServer;
import kafka.server.StandardFaultHandlerFactory;
import org.apache.kafka.common.errors.BrokerIdNotRegisteredException;
import org.apache.kafka.common.errors.NotControllerException;
import org.apache.kafka.common.message.RequestHeaderData;
import org.apache.kafka.common.security.auth.KafkaPrincipal;
import org.apache.kafka.common.utils.Time;
import org.apache.kafka.controller.ControllerRequestContext;
import org.apache.kafka.metadata.KRaftMetadataCache;
import org.apache.kafka.raft.QuorumConfig;
import org.apache.kafka.server.ServerSocketFactory;
import org.slf4j.LoggerFactory;

/**
 * A controller and a broker on a formatted folder. Kafka's own {@link KafkaRaftServer} leaves no
 * room for the {@link LeaderLookup}, nor for anything between the two starts.
 */
final class KafkaNode {
  private static final long ELECTION_NANOS = 30_000_000_000L;
  private static final long RETRY_NANOS = 5_000_000;

  private final int id;
  private final ControllerServer controller;
  private final BrokerServer broker;

  KafkaNode(Properties settings) {
    KafkaConfig config = KafkaConfig.fromProps(settings, false);
    var stored =
        KafkaRaftServer.initializeLogDirs(config, LoggerFactory.getLogger(KafkaNode.class), "");
    SharedServer shared =
        new SharedServer(
            config,
            stored._1(),
            Time.SYSTEM,
            Server.initializeMetrics(config, Time.SYSTEM, stored._1().clusterId().orElseThrow()),
            CompletableFuture.completedFuture(
                QuorumConfig.parseVoterConnections(config.quorumConfig().voters())),
            QuorumConfig.parseBootstrapServers(config.quorumConfig().bootstrapServers()),
            new StandardFaultHandlerFactory(),
            ServerSocketFactory.INSTANCE);
    id = config.nodeId();
    controller = new ControllerServer(shared, KafkaRaftServer.configSchema(), stored._2());
    broker =
        new BrokerServer(shared) {
          @Override
          public void metadataCache_$eq(KRaftMetadataCache kafkasOwn) {
            super.metadataCache_$eq(
                new LeaderLookup(id, () -> raftManager().client().kraftVersion()));
          }
        };
  }

  void startController() {
    controller.startup();
  }

  /**
   * Lets the broker register without waiting for the session of one that was killed. This is safe
   * only for a node that is alone: it holds the folder's lock, so the former broker is dead.
   */
  void forgetFormerBroker() {
    long start = System.nanoTime();
    ControllerRequestContext request =
        new ControllerRequestContext(
            new RequestHeaderData(), KafkaPrincipal.ANONYMOUS, OptionalLong.empty());
    while (true) {
      try {
        controller.controller().unregisterBroker(request, id).join();
        return;
      } catch (CompletionException e) {
        if (e.getCause() instanceof BrokerIdNotRegisteredException) {
          return;
        }
        if (!(e.getCause() instanceof NotControllerException)
            || System.nanoTime() - start > ELECTION_NANOS) {
          throw e;
        }
        LockSupport.parkNanos(RETRY_NANOS);
      }
    }
  }

  void startBroker() {
    broker.startup();
  }

  /** The broker goes first, since it needs the controller to stop cleanly. */
  void stop() {
    broker.shutdown();
    controller.shutdown();
    broker.awaitShutdown();
    controller.awaitShutdown();
  }
}
