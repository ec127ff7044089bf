package dev.renga.virtio.vhostuser;

/** The front end's messages that are in use here, with their ids. */
enum Request {
  GET_FEATURES(1),
  SET_FEATURES(2),
  SET_OWNER(3),
  SET_MEM_TABLE(5),
  SET_VRING_NUM(8),
  SET_VRING_ADDR(9),
  SET_VRING_BASE(10),
  GET_VRING_BASE(11),
  SET_VRING_KICK(12),
  SET_VRING_CALL(13),
  GET_PROTOCOL_FEATURES(15),
  SET_PROTOCOL_FEATURES(16),
  GET_QUEUE_NUM(17),
  SET_VRING_ENABLE(18),
  SET_BACKEND_REQ_FD(21),
  GET_CONFIG(24),
  SET_CONFIG(25);

  final int id;

  Request(int id) {
    this.id = id;
  }
}
