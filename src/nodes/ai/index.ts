import type { NodeDefinition } from '../definition.ts';
import { agent } from './agent/agent.ts';
import { textClassifier } from './chains/classifier.ts';
import { informationExtractor } from './chains/extractor.ts';
import { llmChain } from './chains/llm-chain.ts';
import { sentimentAnalysis } from './chains/sentiment.ts';
import { summarizationChain } from './chains/summarization.ts';
import { chatTrigger, manualChatTrigger } from './chat/trigger.ts';
import { dataLoader, recursiveSplitter, tokenSplitter } from './documents/nodes.ts';
import { memoryManager } from './memory/manager.ts';
import { windowMemory } from './memory/window.ts';
import { anthropicChatModel } from './models/anthropic.ts';
import { geminiChatModel } from './models/gemini.ts';
import { azureChatModel, openAiChatModel, openAiModel } from './models/openai.ts';
import * as others from './models/others.ts';
import { workersAiChatModel } from './models/workers-ai.ts';
import { autoFixingParser, itemListParser, structuredParser } from './parsers/nodes.ts';
import { agentTool } from './tools/agent.ts';
import { codeTool } from './tools/code.ts';
import { httpTool } from './tools/http.ts';
import { serpApiTool, wikipediaTool } from './tools/search.ts';
import { calculatorTool, thinkTool } from './tools/simple.ts';
import { workflowTool } from './tools/workflow.ts';
import { anthropicNode } from './vendors/anthropic.ts';
import { geminiNode } from './vendors/gemini/node.ts';
import { openAiNode, openAiResponsesNode } from './vendors/openai/node.ts';
import { olderOpenAi } from './vendors/openai/older-node.ts';

export const nodes: NodeDefinition[] = [
  ...[agent, llmChain, informationExtractor, textClassifier, sentimentAnalysis, summarizationChain],
  ...[chatTrigger, manualChatTrigger, openAiNode, openAiResponsesNode, olderOpenAi, geminiNode, anthropicNode],
  ...[openAiChatModel, openAiModel, azureChatModel, geminiChatModel, anthropicChatModel, workersAiChatModel],
  ...Object.values(others).flat(),
  ...[windowMemory, memoryManager, structuredParser, autoFixingParser, itemListParser],
  ...[agentTool, workflowTool, httpTool, codeTool, calculatorTool, thinkTool, wikipediaTool, serpApiTool],
  ...[dataLoader, recursiveSplitter, tokenSplitter],
];
