package app;

import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;

/** "send TEXT" appends a record and prints all that the topic holds. "poll OFFSET" waits there. */
public class Client {
    private static final String TOPIC = "orders";
    private static final int PORT = 9092;
    private static final Map<String, Object> SETTINGS =
            Map.of("bootstrap.servers", "127.0.0.1:" + PORT, "enable.idempotence", false);
    private static final int FETCH = 1;
    private static final int API_VERSIONS = 18;

    public static void main(String[] args) throws Exception {
        if (args[0].equals("send")) printThrough(send(args[1]));
        else longPoll(Long.parseLong(args[1]));
    }

    private static long send(String text) throws Exception {
        try (var producer = new KafkaProducer<>(SETTINGS, new StringSerializer(), new StringSerializer())) {
            return producer.send(new ProducerRecord<>(TOPIC, text)).get().offset();
        }
    }

    private static void printThrough(long lastOffset) {
        try (var consumer = new KafkaConsumer<>(SETTINGS, new StringDeserializer(), new StringDeserializer())) {
            var partition = new TopicPartition(TOPIC, 0);
            consumer.assign(List.of(partition));
            consumer.seek(partition, 0);
            while (consumer.position(partition) <= lastOffset) {
                consumer.poll(Duration.ofSeconds(1)).forEach(record -> System.out.println(record.value()));
            }
        }
    }

    /** One Fetch of version 4, by hand, because Kafka's own client hides a cut connection by retrying. */
    private static void longPoll(long offset) throws IOException {
        var bytes = new ByteArrayOutputStream();
        var fetch = new DataOutputStream(bytes);
        fetch.writeInt(-1); // not a replica
        fetch.writeInt(600_000); // the longest wait, in ms
        fetch.writeInt(1); // the fewest bytes
        fetch.writeInt(1 << 20); // the most bytes
        fetch.writeByte(0); // read uncommitted
        fetch.writeInt(1); // one topic
        fetch.writeUTF(TOPIC);
        fetch.writeInt(1); // one partition
        fetch.writeInt(0);
        fetch.writeLong(offset);
        fetch.writeInt(1 << 20);
        try (var polling = new Socket("127.0.0.1", PORT); var other = new Socket("127.0.0.1", PORT)) {
            request(polling, FETCH, 4, bytes.toByteArray());
            // The broker has one thread of each kind, so these queue behind the fetch.
            for (int i = 0; i < 3; i++) {
                request(other, API_VERSIONS, 0, new byte[0]);
                awaitReply(other);
            }
            if (polling.getInputStream().available() > 0) throw new IOException("The fetch did not wait");
            System.out.println("slow request began");
            awaitReply(polling);
            System.out.println("slow request finished");
        }
    }

    private static void request(Socket socket, int key, int version, byte[] body) throws IOException {
        socket.setTcpNoDelay(true);
        var out = new DataOutputStream(socket.getOutputStream());
        out.writeInt(10 + body.length);
        out.writeShort(key);
        out.writeShort(version);
        out.writeInt(0); // the correlation id
        out.writeUTF(""); // the client's name
        out.write(body);
    }

    private static void awaitReply(Socket socket) throws IOException {
        var in = new DataInputStream(socket.getInputStream());
        in.readFully(new byte[in.readInt()]);
    }
}
